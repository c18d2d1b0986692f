// Package feed turns histories into the ticks or prices that a live market would have sent.
package feed

import (
	"iter"
	"time"

	"cotail/internal/engine"
	"cotail/internal/marketdata"
)

// Count returns how many ticks the pairs have.
func Count(pairs []marketdata.Pair) (n int) {
	for _, p := range pairs {
		n += len(p.Times)
	}
	return n
}

// Ticks returns the ticks of all pairs in order of time.
func Ticks(pairs []marketdata.Pair, warmUp bool) iter.Seq[engine.Tick] {
	times := make([][]int64, len(pairs))
	for i, p := range pairs {
		times[i] = p.Times
	}
	return func(yield func(engine.Tick) bool) {
		for i, row := range merge(times) {
			p := &pairs[i]
			if !yield(engine.Tick{Pair: p.Name, Time: time.Unix(0, p.Times[row]).UTC(), X: p.X[row], Y: p.Y[row], WarmUp: warmUp}) {
				return
			}
		}
	}
}
