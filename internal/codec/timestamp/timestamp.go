// Package timestamp reads the times in messages.
package timestamp

import (
	"bytes"
	"cmp"
	"math"
	"strconv"
	"time"

	"cotail/internal/codec/jsondoc"
)

// These tell users what a time must be.
const (
	Forms = `RFC 3339, such as "2024-03-01T14:30:00Z", or a Unix time in s, ms, µs or ns`
	Range = "between the years 1678 and 2261"
)

// Times are kept as nanoseconds in an int64, which spans the years 1678 to 2261.
var (
	firstSecond = time.Date(1678, 1, 1, 0, 0, 0, 0, time.UTC).Unix()
	endSecond   = time.Date(2262, 1, 1, 0, 0, 0, 0, time.UTC).Unix()
)

// InRange reports whether t is in the years 1678 to 2261.
func InRange(t time.Time) bool { return t.Unix() >= firstSecond && t.Unix() < endSecond }

// Besides RFC 3339: what date and datetime types print by default.
var looseLayouts = []string{
	time.DateOnly, "2006-01-02T15:04:05", time.DateTime, time.DateTime + "Z07:00",
	"2006-01-02T15:04:05Z0700", time.DateTime + "Z0700", time.DateTime + "Z07",
}

// Parse reads a Unix time, RFC 3339, or a date with or without a time of day.
// A Unix time counts in unit, which is a second or a power of ten below it; if
// unit is 0, its size gives its unit. A time that names no zone is in zone.
func Parse(text []byte, unit time.Duration, zone *time.Location) (time.Time, bool) {
	if whole, ok := parseDigits(text); ok {
		return fromUnix(whole, 0, cmp.Or(int64(unit), unitBySize(whole))), true
	}
	var t time.Time
	if len(text) > 0 && text[len(text)-1] == 'Z' && t.UnmarshalText(text) == nil {
		return t, true
	}
	if jsondoc.IsNumber(text) {
		return parseUnix(text, int64(unit))
	}
	if t, ok := parseDateTime(text, zone); ok {
		return t, true
	}
	for _, layout := range looseLayouts {
		t, err := time.ParseInLocation(layout, string(text), zone)
		if err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

// parseDateTime reads the usual forms without allocating, by rewriting them as RFC 3339.
func parseDateTime(text []byte, zone *time.Location) (t time.Time, ok bool) {
	const dateLength = len(time.DateOnly)
	if len(text) < len(time.DateTime) {
		return t, false
	}
	sign := text[len(text)-len("+00:00")]
	hasZone := text[len(text)-1] == 'Z' || sign == '+' || sign == '-'
	rewritten := append(make([]byte, 0, 48), text...)
	if rewritten[dateLength] == ' ' {
		rewritten[dateLength] = 'T'
	}
	if !hasZone {
		rewritten = append(rewritten, 'Z')
	}
	if t.UnmarshalText(rewritten) != nil {
		return t, false
	}
	if !hasZone && zone != time.UTC {
		t = time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), zone)
	}
	return t, true
}

// parseUnix reads a JSON number digit by digit, since a float64 would lose the microseconds.
func parseUnix(text []byte, unit int64) (time.Time, bool) {
	if bytes.IndexByte(text, 'e') >= 0 || bytes.IndexByte(text, 'E') >= 0 {
		value, err := strconv.ParseFloat(string(text), 64)
		if err != nil || math.Abs(value) > math.MaxInt64 {
			return time.Time{}, false
		}
		text = strconv.AppendFloat(make([]byte, 0, 32), value, 'f', -1, 64)
	}
	digits, fraction, _ := bytes.Cut(text, []byte("."))
	whole, err := strconv.ParseInt(string(digits), 10, 64)
	if err != nil {
		return time.Time{}, false
	}
	if unit == 0 {
		unit = unitBySize(whole)
	}
	var nanos int64
	for i, place := 0, unit/10; i < len(fraction) && place > 0; i, place = i+1, place/10 {
		nanos += int64(fraction[i]-'0') * place
	}
	if text[0] == '-' {
		nanos = -nanos
	}
	return fromUnix(whole, nanos, unit), true
}

// parseDigits reads the usual Unix time, a positive whole number, faster than parseUnix.
func parseDigits(text []byte) (int64, bool) {
	const maxDigits = 19
	if len(text) == 0 || len(text) > maxDigits || text[0] == '0' {
		return 0, false
	}
	var n uint64
	for _, c := range text {
		if c-'0' > 9 {
			return 0, false
		}
		n = n*10 + uint64(c-'0')
	}
	return int64(n), n <= math.MaxInt64
}

func fromUnix(whole, nanos, unit int64) time.Time {
	perSecond := int64(time.Second) / unit
	return time.Unix(whole/perSecond, whole%perSecond*unit+nanos)
}

// unitBySize relies on 1e11 s being the year 5138, and 1e11 ms being 1973.
func unitBySize(count int64) int64 {
	unit := int64(time.Second)
	for limit := int64(1e11); unit > 1 && (count >= limit || count <= -limit); limit *= 1000 {
		unit /= 1000
	}
	return unit
}
