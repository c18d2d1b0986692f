// Package humanize words numbers, times and names for people.
package humanize

import (
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// Missing stands for a figure that could not be computed.
const Missing = "n/a"

// Count writes n with commas between thousands.
func Count[N ~int | ~int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Counted writes a number of things whose plural takes an s: "1 tick", "5,030 ticks".
func Counted[N ~int | ~int64](n N, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return Count(n) + " " + thing + "s"
}

// Fixed writes v with so many decimals.
func Fixed(v float64, decimals int) string {
	if math.IsNaN(v) {
		return Missing
	}
	return strconv.FormatFloat(v, 'f', decimals, 64)
}

// Figure writes v to about so many significant digits, with no exponent unless
// it is very large or small.
func Figure(v float64, digits int) string {
	size := math.Abs(v)
	switch {
	case v == 0:
		return "0"
	case size < 1e-6 || size >= 1e9:
		return strconv.FormatFloat(v, 'g', digits, 64)
	}
	size *= 1 + 0.5*math.Pow10(-digits) // 0.9996 will round up to another power of ten
	return Fixed(v, max(digits-1-int(math.Floor(math.Log10(size))), 0))
}

// Percent writes a fraction in per cent, to three significant digits.
func Percent(fraction float64) string {
	if math.IsNaN(fraction) {
		return Missing
	}
	return Figure(100*fraction, 3) + "%"
}

// Time writes a time in UTC, as just its date if that is all it is.
func Time(t time.Time) string {
	t = t.UTC()
	switch {
	case t.Equal(t.Truncate(24 * time.Hour)):
		return t.Format(time.DateOnly)
	case t.Equal(t.Truncate(time.Minute)):
		return t.Format("2006-01-02 15:04")
	}
	return t.Format("2006-01-02 15:04:05.999")
}

// TimeUTC is [Time] for text that travels without a legend: a time of day names its zone.
func TimeUTC(t time.Time) string {
	text := Time(t)
	if len(text) > len(time.DateOnly) {
		text += " UTC"
	}
	return text
}

// Span writes a length of time roughly, in the unit that suits it: "3.5 days".
// It takes seconds because a time.Duration ends at 292 years.
func Span(seconds float64) string {
	const day = 24 * 3600
	size, name := 1.0, "second"
	for _, unit := range []struct {
		size float64
		name string
	}{{60, "minute"}, {3600, "hour"}, {day, "day"}, {30.44 * day, "month"}, {365.25 * day, "year"}} {
		if seconds >= 2*unit.size {
			size, name = unit.size, unit.name
		}
	}
	amount := strings.TrimSuffix(Figure(seconds/size, 2), ".0")
	if amount == "1" {
		return "1 " + name
	}
	return amount + " " + name + "s"
}

// Name makes a user's text safe for a terminal, by quoting it if it holds a
// character that would not print as itself.
func Name(s string) string {
	if strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsGraphic(r) || r == unicode.ReplacementChar }) {
		return strconv.QuoteToGraphic(s)
	}
	return s
}

// Flag explains the estimate's flag of that name.
func Flag(name string) string {
	switch name {
	case "degenerate_tail":
		return "a series has no usable tail (it is constant, pegged or tied), so some figures are missing"
	case "infinite_mean":
		return "the tail is too heavy to have a mean, so there is no expected shortfall"
	case "weak_dependence":
		return "joint extremes are no more common than chance, so the true tail dependence may be 0"
	case "unequal_tails":
		return "one series has a heavier tail than the other, which the method does not allow for"
	case "outlier":
		return "the window holds a move over 25 times the threshold; check it for a bad print"
	}
	return name
}
