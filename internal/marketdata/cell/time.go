package cell

import (
	"math"
	"strconv"
	"strings"
	"sync"
	"time"
)

// Day is the length of a day in nanoseconds.
const Day = int64(24 * time.Hour)

// Midnight returns the start of the day of t, in Unix nanoseconds.
func Midnight(t int64) int64 { return t - (t%Day+Day)%Day }

// Stamp is a time as it was written.
type Stamp struct {
	Wall   int64 // the date and clock, in Unix ns as if they were UTC
	Offset int32 // seconds east of UTC
	Zoned  bool  // Offset is known
}

// Notation is a way of writing times.
type Notation uint8

// The notations of time.
const (
	Calendar   Notation = iota // 2024-01-31 16:00, 31 Jan 2024
	Digits                     // 20240131, 202401311600
	Unix                       // units since 1970
	Serial                     // a spreadsheet's days since 1900
	Serial1904                 // the same in old Mac workbooks
	TimeOfDay                  // 16:00:00, or milliseconds since midnight
)

// Order is the sequence of day, month and year in a date that does not show it.
type Order string

// The orders of a date.
const (
	DMY Order = "dmy"
	MDY Order = "mdy"
	YMD Order = "ymd"
)

// TimeFormat reads the times of one column, from the top down.
type TimeFormat struct {
	Notation Notation
	Order    Order         // for Calendar and Digits
	Unit     time.Duration // for Unix
	Fixed    bool          // Unit was given, and holds for every row
	Day      int64         // for TimeOfDay: its midnight, in Unix ns
	previous int64         // the last Unix time read, in ns
}

// Parse reads a time between the years 1700 and 2200.
func (f *TimeFormat) Parse(s string) (Stamp, bool) {
	if f.Notation == Calendar {
		if stamp, ok := isoStamp(s); ok {
			return stamp, true
		}
		return calendarStamp(s, f.Order)
	}
	if stamp, ok := f.numericStamp(s); ok {
		return stamp, true
	}
	// A spreadsheet may have formatted the time as it would any number.
	if v, ok := AnyNumber(s); ok && v == math.Trunc(v) && !IsDigits(s) {
		return f.numericStamp(strconv.FormatFloat(v, 'f', 0, 64))
	}
	return Stamp{}, false
}

// isoStamp reads 2024-01-31, with or without T16:00:00, a fraction and Z or
// +01:00, several times faster than calendarStamp would.
func isoStamp(s string) (Stamp, bool) {
	if len(s) != 10 && len(s) < 19 || s[4] != '-' || s[7] != '-' {
		return Stamp{}, false
	}
	wall, ok := midnightOf(twoDigits(s[0:])*100+twoDigits(s[2:]), twoDigits(s[5:]), twoDigits(s[8:]))
	if !ok || len(s) == 10 {
		return Stamp{Wall: wall}, ok
	}
	hour, minute, second := twoDigits(s[11:]), twoDigits(s[14:]), twoDigits(s[17:])
	if s[10] != 'T' && s[10] != ' ' || s[13] != ':' || s[16] != ':' || hour > 23 || minute > 59 || second > 59 {
		return Stamp{}, false
	}
	wall += int64(hour*3600+minute*60+second) * int64(time.Second)
	rest := s[19:]
	if len(rest) > 1 && rest[0] == '.' && isDigit(rest[1]) {
		digits := digitRun(rest[1:])
		wall += nanoseconds(rest[1 : 1+digits])
		rest = rest[1+digits:]
	}
	switch {
	case rest == "" || rest == "Z":
		return Stamp{Wall: wall, Zoned: rest != ""}, true
	case len(rest) != len("+01:00") || rest[0] != '+' && rest[0] != '-' || rest[3] != ':':
		return Stamp{}, false
	}
	hours, minutes := twoDigits(rest[1:]), twoDigits(rest[4:])
	offset := int32(hours*3600 + minutes*60)
	if rest[0] == '-' {
		offset = -offset
	}
	return Stamp{Wall: wall, Offset: offset, Zoned: true}, hours <= 14 && minutes < 60
}

// twoDigits reads the first two characters of s, or gives a number too large for any field.
func twoDigits(s string) int {
	if !isDigit(s[0]) || !isDigit(s[1]) {
		return 9999
	}
	return int(s[0]-'0')*10 + int(s[1]-'0')
}

// midnightOf returns the midnight of a day in Unix nanoseconds, if there is such a day.
func midnightOf(year, month, day int) (int64, bool) {
	if year < firstYear || year > lastYear || month < 1 || month > 12 || day < 1 || day > 31 {
		return 0, false
	}
	i := (year-firstYear)*12 + month - 1
	starts := monthStarts()
	midnight := starts[i] + int64(day-1)*Day
	return midnight, midnight < starts[i+1]
}

const firstYear, lastYear = 1700, 2200

// InRange reports whether a time in Unix nanoseconds is between the years 1700 and 2200.
func InRange(t int64) bool {
	const first, end = -98_615 * Day, 84_371 * Day
	return first <= t && t < end
}

// monthStarts spares each row a call of time.Date, the slowest step of reading its time.
var monthStarts = sync.OnceValue(func() []int64 {
	starts := make([]int64, (lastYear-firstYear+1)*12+1)
	for i := range starts {
		starts[i] = time.Date(firstYear, time.Month(i+1), 1, 0, 0, 0, 0, time.UTC).UnixNano()
	}
	return starts
})

// nanoseconds reads the digits after the point of a number of seconds.
func nanoseconds(digits string) int64 {
	var ns int64
	for i := range 9 {
		ns *= 10
		if i < len(digits) {
			ns += int64(digits[i] - '0')
		}
	}
	return ns
}

// Clock reads a time of day from a column of its own, as a Stamp on
// 1970-01-01: 16:00, 4:00 PM, a spreadsheet's 0.6667, or bare digits that
// stand for hh, hhmm or hhmmss, as digits says, perhaps less leading zeros.
func Clock(s string, digits int) (Stamp, bool) {
	w := timeParts{month: 1}
	w.add("1", "1970")
	switch {
	case strings.Contains(s, ":"):
		if !w.scan(s) {
			return Stamp{}, false
		}
	case IsDigits(s) && len(s) <= digits:
		if !w.packedClock("000000"[:digits-len(s)] + s) {
			return Stamp{}, false
		}
	default:
		days, ok := plainNumber(s, Point)
		return Stamp{Wall: dayFraction(days, false)}, ok && days >= 0 && days < 1
	}
	return w.stamp(DMY)
}
