// Package feed turns histories into the ticks that a live market would have sent.
package feed

import (
	"cmp"
	"container/heap"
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
	return func(yield func(engine.Tick) bool) {
		var next cursors
		for i, p := range pairs {
			if len(p.Times) > 0 {
				next = append(next, cursor{time: p.Times[0], pair: i})
			}
		}
		for heap.Init(&next); len(next) > 0; heap.Fix(&next, 0) {
			c := &next[0]
			p := &pairs[c.pair]
			if !yield(engine.Tick{Pair: p.Name, Time: time.Unix(0, c.time).UTC(), X: p.X[c.row], Y: p.Y[c.row], WarmUp: warmUp}) {
				return
			}
			if c.row++; c.row < len(p.Times) {
				c.time = p.Times[c.row]
			} else {
				heap.Pop(&next)
			}
		}
	}
}

// A cursor is the next tick of a pair.
type cursor struct {
	time      int64
	pair, row int
}

type cursors []cursor

func (c cursors) Len() int      { return len(c) }
func (c cursors) Swap(i, j int) { c[i], c[j] = c[j], c[i] }
func (c cursors) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(c[i].time, c[j].time), cmp.Compare(c[i].pair, c[j].pair)) < 0
}
func (c *cursors) Push(x any) { *c = append(*c, x.(cursor)) }
func (c *cursors) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}
