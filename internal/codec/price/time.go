package price

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // a container may have no zone files

	"cotail/internal/codec/jsondoc"
	"cotail/internal/codec/timestamp"
)

const maxCandleLength = 31 * 24 * time.Hour

var timeUnits = map[string]time.Duration{
	"": 0, "s": time.Second, "ms": time.Millisecond, "us": time.Microsecond, "µs": time.Microsecond, "ns": time.Nanosecond,
}

// Go reads a fraction after the seconds without being told, so %f needs no layout.
var strftime = strings.NewReplacer(
	"%Y", "2006", "%y", "06", "%m", "01", "%b", "Jan", "%d", "02", "%H", "15", "%I", "03", "%p", "PM", "%M", "04",
	"%S.%f", "05", "%S,%f", "05", "%S", "05", "%z", "Z0700", "%:z", "Z07:00", "%a", "Mon",
)

type timeReader struct {
	field    field
	unit     time.Duration
	format   string // as it was written
	layout   string
	zone     *time.Location
	isCandle bool
	length   time.Duration // from the field's time to the candle's end
}

func (c *compiler) timeReader(r *Rule) timeReader {
	reader := timeReader{format: r.TimeFormat, layout: c.layout(r.TimeFormat), isCandle: r.Candle != nil}
	switch {
	case reader.isCandle:
		reader.field, reader.length = c.candleTime(r), r.Candle.Length
	case len(r.Time) > 0:
		reader.field = c.field("time", r.Time)
	case r.TimeUnit != "" || r.TimeFormat != "" || r.Timezone != "":
		c.fail("time", "is missing; give the path of the time that time_unit, time_format or timezone describes")
	default:
		reader.field = c.field("time", List{"$time"})
	}
	var known bool
	reader.unit, known = timeUnits[r.TimeUnit]
	if !known {
		c.fail("time_unit", "%q is not a unit; use s, ms, us or ns", r.TimeUnit)
	}
	if r.TimeUnit != "" && r.TimeFormat != "" {
		c.fail("time_unit", "does not go with time_format; keep one")
	}
	var err error
	reader.zone, err = time.LoadLocation(r.Timezone)
	if err != nil || r.Timezone == "Local" {
		c.fail("timezone", "%q is not a time zone; write it as America/New_York", r.Timezone)
	}
	return reader
}

func (c *compiler) candleTime(r *Rule) field {
	candle := r.Candle
	hasStart, hasEnd := len(candle.Start) > 0, len(candle.End) > 0
	switch {
	case len(r.Time) > 0:
		c.fail("time", "does not go with candle, which has its own start or end; remove it")
	case hasStart == hasEnd:
		c.fail("candle", "needs either end, or start and length")
	case hasEnd && candle.Length != 0:
		c.fail("candle.length", "goes with start, and not with end; remove it")
	case hasEnd:
		return c.field("candle.end", candle.End)
	case candle.Length <= 0 || candle.Length > maxCandleLength:
		c.fail("candle.length", "must be the time from a candle's start to its end, such as 1m or 24h, and at most 31 days")
	}
	return c.field("candle.start", candle.Start)
}

// layout translates a strftime format for package time.
func (c *compiler) layout(format string) string {
	layout := strftime.Replace(format)
	hasDate := strings.Contains(layout, "06") && strings.Contains(layout, "02")
	if format != "" && (!hasDate || strings.Contains(layout, "%") || strings.ContainsAny(format, "0123456789")) {
		const directives = "%Y %y %m %b %d %a %H %I %p %M %S %S.%f %z %:z"
		c.fail("time_format", "%q is not a format with a date; build it of %s", format, directives)
	}
	return layout
}

// readTime fills in the time of p.
func (d *Decoder) readTime(r *timeReader, e event, p *Price) *Error {
	v, from := d.findTime(r.field, e)
	if v.IsEmpty() {
		return missingTime(r.field)
	}
	t, ok := d.message.Time, true
	if from.path.origin != fromRecordTime {
		t, ok = r.parse(v, &d.times)
	}
	if !ok {
		return wrong(BadTime, from, v, r.expected())
	}
	if r.isCandle {
		t = lastInstant(t.Add(r.length))
	}
	if !timestamp.InRange(t) {
		return wrong(BadTime, from, v, timestamp.Range)
	}
	p.Time = t.UnixNano()
	return nil
}

func missingTime(f field) *Error {
	inValue := slices.DeleteFunc(slices.Clone(f), func(c choice) bool { return c.path.origin == fromRecordTime })
	switch len(inValue) {
	case len(f):
		return broken(BadTime, "the time is missing: it must be in %v", f)
	case 0:
		return broken(BadTime, "the message has no time of its own, and %w", ErrNoRecordTime)
	}
	return broken(BadTime, "the time is missing from %v, and %w", inValue, ErrNoRecordTime)
}

// findTime passes over a 0 in Protobuf, which cannot tell that from a field that is not set.
func (d *Decoder) findTime(f field, e event) (jsondoc.Value, *choice) {
	if !d.value.original.IsProtobuf {
		return d.find(f, e)
	}
	for i := range f {
		v, from := d.find(f[i:i+1], e)
		if !v.IsEmpty() && string(v.Text()) != "0" {
			return v, from
		}
	}
	return jsondoc.Value{}, nil
}

// lastInstant returns the last nanosecond of a candle. Some feeds end a minute
// at 59.999 s and others at 60 s.
func lastInstant(end time.Time) time.Time {
	if end.Nanosecond() >= 999_000_000 {
		end = end.Round(time.Second)
	}
	return end.Add(-time.Nanosecond)
}

func (r *timeReader) parse(v jsondoc.Value, cache *timestamp.Cache) (time.Time, bool) {
	if v.Kind() == jsondoc.Object && v.Member("seconds").Exists() {
		return parseSecondsAndNanos(v)
	}
	text := unwrap(v).Text()
	if r.layout == "" {
		return cache.Parse(text, r.unit, r.zone)
	}
	t, err := time.ParseInLocation(r.layout, string(text), r.zone)
	return t, err == nil
}

// parseSecondsAndNanos reads an object like Protobuf's Timestamp.
func parseSecondsAndNanos(v jsondoc.Value) (time.Time, bool) {
	seconds, err := strconv.ParseInt(string(v.Member("seconds").Text()), 10, 64)
	nanos, ok := optionalInt(v.Member("nanos"))
	return time.Unix(seconds, int64(nanos)), ok && err == nil
}

func (r *timeReader) expected() string {
	if r.layout != "" {
		return fmt.Sprintf("a time in the time_format %q", r.format)
	}
	return timestamp.Forms
}

// isClosed reads a candle's flag.
func isClosed(v jsondoc.Value) bool {
	text := unwrap(v).Text()
	return bytes.EqualFold(text, []byte("true")) || string(text) == "1"
}
