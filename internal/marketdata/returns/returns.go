// Package returns turns prices into aligned log returns, a step at a time. Files
// and live prices both follow its two rules:
//
//   - A symbol's bar is its last valid price in an interval, by the price's own
//     time, and carries the interval's start.
//   - A pair ticks on the intervals in which both symbols have a bar, so a stale
//     price never makes a zero return.
//
// Times are Unix nanoseconds. The package has no I/O or clock.
package returns

import (
	"math"
	"time"
)

// Start returns the start of the interval that holds t. Intervals are counted
// from a Monday's midnight in UTC, so that weeks begin on one.
func Start(t, every int64) int64 {
	const monday = int64(4 * 24 * time.Hour)
	return t - ((t-monday)%every+every)%every
}

// Log returns the log return from one positive price to another.
func Log(from, to float64) float64 {
	r := math.Log(to / from)
	if math.IsInf(r, 0) { // the ratio overflowed
		return math.Log(to) - math.Log(from)
	}
	return r
}

// A Pair holds the prices of two symbols in the last interval in which both had
// a bar. The zero value has had no such interval.
type Pair struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
}

// Next takes the prices of the next interval in which both symbols have a bar,
// and gives the returns since the one before. The first has none.
func (p *Pair) Next(x, y float64) (rx, ry float64, ok bool) {
	last := *p
	*p = Pair{x, y}
	if last == (Pair{}) {
		return 0, 0, false
	}
	return Log(last.X, x), Log(last.Y, y), true
}
