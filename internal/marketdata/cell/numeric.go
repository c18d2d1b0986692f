package cell

import (
	"math"
	"strconv"
	"strings"
	"time"
)

func (f *TimeFormat) numericStamp(s string) (Stamp, bool) {
	switch f.Notation {
	case Digits:
		return digitStamp(s, f.Order)
	case Unix:
		return f.unixStamp(s)
	case TimeOfDay:
		return timeOfDay(s, f.Day)
	case Serial1904:
		return serialStamp(s, 24107)
	default:
		return serialStamp(s, 25569)
	}
}

// UnitOf returns the unit that puts a Unix time of this size between 1973 and 5138.
func UnitOf(count float64) time.Duration {
	unit := time.Second
	for limit := 1e11; math.Abs(count) >= limit && unit > time.Nanosecond; limit *= 1000 {
		unit /= 1000
	}
	return unit
}

func (f *TimeFormat) unixStamp(s string) (Stamp, bool) {
	if count, ok := wholeNumber(s); ok {
		return f.Count(count)
	}
	whole, fraction, _ := strings.Cut(s, ".")
	count, err := strconv.ParseInt(whole, 10, 64)
	if err != nil || fraction != "" && !IsDigits(fraction) {
		return Stamp{}, false
	}
	stamp, ok := f.Count(count)
	if fraction != "" {
		part := nanoseconds(fraction) * int64(f.Unit) / int64(time.Second)
		if s[0] == '-' {
			part = -part
		}
		stamp.Wall += part
	}
	return stamp, ok
}

// wholeNumber reads up to 19 digits, several times faster than strconv.
func wholeNumber(s string) (int64, bool) {
	var n uint64
	for i := range len(s) {
		digit := s[i] - '0'
		if digit > 9 {
			return 0, false
		}
		n = n*10 + uint64(digit)
	}
	return int64(n), s != "" && len(s) <= 19 && n <= math.MaxInt64
}

// Count reads a Unix time that is a whole number of units.
func (f *TimeFormat) Count(count int64) (Stamp, bool) {
	const year = 365 * float64(Day)
	// Files joined end to end can change their unit on the way. It shows as a
	// leap of decades that another unit would make a small step.
	size, previous := float64(count), float64(f.previous)
	if own := UnitOf(size); own != f.Unit && !f.Fixed {
		overflows := previous == 0 && size*float64(f.Unit) > 230*year
		if overflows || previous > 20*year && math.Abs(size*float64(own)-previous) < year {
			f.Unit = own
		}
	}
	if math.Abs(size*float64(f.Unit)) > 230*year {
		return Stamp{}, false
	}
	f.previous = count * int64(f.Unit)
	return Stamp{Wall: f.previous, Zoned: true}, true
}

func timeOfDay(s string, midnight int64) (Stamp, bool) {
	if strings.Contains(s, ":") {
		stamp, ok := Clock(s, 0)
		stamp.Wall += midnight
		return stamp, ok
	}
	milliseconds, ok := plainNumber(s, Point)
	since := math.Round(milliseconds * float64(time.Millisecond))
	return Stamp{Wall: midnight + int64(since)}, ok && since >= 0 && since <= float64(Day)
}

// serialStamp reads a count of days in which 1970-01-01 is day epoch.
func serialStamp(s string, epoch float64) (Stamp, bool) {
	days, ok := plainNumber(strings.Replace(s, ",", ".", 1), Point)
	if !ok || days < 61 || days > 100_000 { // day 60 is a 29 February that never was
		return Stamp{}, false
	}
	return Stamp{Wall: dayFraction(days-epoch, len(s) > len("45000.123456789"))}, true
}

// dayFraction turns days into nanoseconds, less the noise of their last digits.
func dayFraction(days float64, precise bool) int64 {
	step := time.Second
	if precise {
		step = time.Millisecond
	}
	return int64(math.Round(days*float64(Day/int64(step)))) * int64(step)
}

// digitStamp reads a date with no separators, and the clock that may follow it.
func digitStamp(s string, order Order) (Stamp, bool) {
	if !IsDigits(s) || len(s) < 6 || len(s) > 14 || len(s)%2 == 1 {
		return Stamp{}, false
	}
	var w timeParts
	switch {
	case len(s) == 6 && order == "": // a year and a month
		w.add(s[:4], s[4:])
	case len(s) == 6:
		w.add(s[:2], s[2:4], s[4:])
	case order == DMY || order == MDY:
		w.add(s[:2], s[2:4], s[4:8])
	default:
		w.add(s[:4], s[4:6], s[6:8])
	}
	if len(s) > 8 && !w.packedClock(s[8:]) {
		return Stamp{}, false
	}
	return w.stamp(order)
}
