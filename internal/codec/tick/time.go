package tick

import (
	"bytes"
	"math"
	"strconv"
	"time"
)

// Times are kept as nanoseconds in an int64, which spans these years.
const firstYear, lastYear = 1678, 2261

// Besides RFC 3339: what date and datetime types print by default. A time with
// no zone is in UTC.
var looseLayouts = []string{time.DateOnly, "2006-01-02T15:04:05", time.DateTime, time.DateTime + "Z07:00"}

func readTime(text []byte) (time.Time, error) {
	content, isString := unquote(text)
	if !isString {
		content = text
	}
	t, ok := parseTime(content)
	if !ok {
		return t, wrong("time", text, "RFC 3339, such as \"2024-03-01T14:30:00Z\", or a Unix time in s, ms, µs or ns")
	}
	if t = t.UTC(); t.Year() < firstYear || t.Year() > lastYear {
		return t, wrong("time", text, "between the years 1678 and 2261")
	}
	return t, nil
}

func parseTime(text []byte) (t time.Time, ok bool) {
	if skipNumber(text, 0) == len(text) {
		return parseUnix(text)
	}
	if t.UnmarshalText(text) == nil {
		return t, true
	}
	for _, layout := range looseLayouts {
		if t, err := time.Parse(layout, string(text)); err == nil {
			return t, true
		}
	}
	return t, false
}

// parseUnix reads a JSON number digit by digit, since a float64 would lose the
// microseconds. Its size gives its unit: 1e11 s is the year 5138, 1e11 ms is 1973.
func parseUnix(text []byte) (time.Time, bool) {
	if bytes.ContainsAny(text, "eE") {
		value, err := strconv.ParseFloat(string(text), 64)
		if err != nil || math.Abs(value) > math.MaxInt64 {
			return time.Time{}, false
		}
		text = strconv.AppendFloat(nil, value, 'f', -1, 64)
	}
	digits, fraction, _ := bytes.Cut(text, []byte("."))
	whole, err := strconv.ParseInt(string(digits), 10, 64)
	if err != nil {
		return time.Time{}, false
	}
	unit := int64(time.Second)
	for limit := int64(1e11); unit > 1 && (whole >= limit || whole <= -limit); limit *= 1000 {
		unit /= 1000
	}
	var nanos int64
	for i, place := 0, unit/10; i < len(fraction) && place > 0; i, place = i+1, place/10 {
		nanos += int64(fraction[i]-'0') * place
	}
	if text[0] == '-' {
		nanos = -nanos
	}
	perSecond := int64(time.Second) / unit
	return time.Unix(whole/perSecond, whole%perSecond*unit+nanos), true
}
