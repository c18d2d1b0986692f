package web

import (
	"math"
	"net/url"
	"slices"
)

// A choice is one of a row of links.
type choice struct {
	Name, Link string
	Current    bool
}

const day = 24 * 3600

// periods count back from the last tick.
var periods = []struct {
	key, name string
	seconds   float64
}{
	{"5y", "5 years", 5 * 365.25 * day}, {"1y", "1 year", 365.25 * day}, {"3mo", "3 months", 92 * day},
	{"1w", "1 week", 7 * day}, {"1d", "1 day", day}, {"1h", "1 hour", 3600}, {"5m", "5 minutes", 300},
}

// choosePeriod takes the times of a history's points. It returns the start of the
// period asked for, and the periods on offer: those that leave something out, and
// enough to draw.
func choosePeriod(times []float64, query url.Values) (start float64, choices []choice) {
	const fewestPoints = 10
	start = math.Inf(-1)
	if len(times) == 0 {
		return start, nil
	}
	choices = []choice{{"All", link(query, "last", ""), true}}
	for _, period := range periods {
		from := times[len(times)-1] - period.seconds
		first, _ := slices.BinarySearch(times, from)
		asked := query.Get("last") == period.key
		if asked {
			start, choices[0].Current = from, false
		}
		if asked || first > 0 && len(times)-first >= fewestPoints {
			choices = append(choices, choice{period.name, link(query, "last", period.key), asked})
		}
	}
	return start, choices
}
