package cache

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"time"
)

// A trace is a pair's history in bounded memory. Each of its points is a real
// estimate, and most estimates are dropped without being decoded.
type trace struct {
	latest  []byte    // the last message
	written time.Time // its Kafka timestamp
	count   uint32    // messages seen

	// whole covers all of them with one point for every stride: that of the
	// greatest VaR, which is the one figure to change within a few ticks.
	whole  []Point
	stride int

	// The stride under way: how far it is, and its best message so far.
	filled    int
	peak      []byte
	peakVaR   float32
	peakIndex uint32

	// recent keeps the detail that whole loses as it grows.
	recent     []Point
	nextRecent time.Time
}

// limits are those of every trace.
type limits struct {
	points int           // in whole; recent has half as many
	pause  time.Duration // between those in recent, by Kafka's timestamps
}

func (t *trace) add(message []byte, valueAtRisk float32, written time.Time, l limits) {
	t.count++
	t.latest, t.written = append(t.latest[:0], message...), written

	if t.filled == 0 || riskier(valueAtRisk, t.peakVaR) {
		t.peak, t.peakVaR, t.peakIndex = append(t.peak[:0], message...), valueAtRisk, t.count
	}
	if t.filled++; t.filled >= t.stride {
		t.filled = 0
		t.fit(l.points - 1)
		t.record(&t.whole, t.peak, t.peakIndex)
	}

	if t.stride > 1 && !written.Before(t.nextRecent) {
		t.nextRecent = written.Add(l.pause)
		if most := l.points / 2; len(t.recent) >= most {
			t.recent = slices.Delete(t.recent, 0, len(t.recent)-most*7/8)
		}
		t.record(&t.recent, message, t.count)
	}
}

func riskier(a, b float32) bool { return a > b || math.IsNaN(float64(b)) }

// record appends a message's point. If time has gone back, ticks are being read
// again after a crash or a reset, and what follows replaces what was there.
func (t *trace) record(points *[]Point, message []byte, index uint32) {
	if p, ok := scanPoint(message, index); ok {
		*points = append(before(*points, p), p)
	}
}

// before cuts off the points that p replaces, or is.
func before(points []Point, p Point) []Point {
	last := len(points) - 1
	switch {
	case last >= 0 && points[last].Index == p.Index:
		return points[:last]
	case last >= 0 && points[last].Time > p.Time:
		return points[:slices.IndexFunc(points, func(q Point) bool { return q.Time >= p.Time })]
	}
	return points
}

// fit doubles the stride until whole has at most so many points. The first stays,
// so that the history keeps its beginning.
func (t *trace) fit(most int) {
	for len(t.whole) > most {
		kept := t.whole[:1]
		for two := range slices.Chunk(t.whole[1:], 2) {
			if last := two[len(two)-1]; riskier(last.VaRX, two[0].VaRX) {
				kept = append(kept, last)
			} else {
				kept = append(kept, two[0])
			}
		}
		t.whole, t.stride = kept, 2*t.stride
	}
}

// shrink gives back the memory that lower limits leave unused.
func (t *trace) shrink(l limits) {
	t.fit(l.points)
	t.whole = slices.Clone(t.whole)
	t.recent = slices.Clone(t.recent[max(len(t.recent)-l.points/2, 0):])
}

// points returns what is kept of the last n estimates, in order.
func (t *trace) points(n int) []Point {
	last := func(points []Point) []Point {
		first := sort.Search(len(points), func(i int) bool { return int64(t.count-points[i].Index) < int64(n) })
		return points[first:]
	}
	points := slices.Concat(last(t.whole), last(t.recent))
	if p, ok := scanPoint(t.peak, t.peakIndex); ok {
		points = append(points, p)
	}
	slices.SortFunc(points, func(a, b Point) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(t.count-b.Index, t.count-a.Index))
	})
	points = slices.CompactFunc(points, func(a, b Point) bool { return a.Index == b.Index })
	t.record(&points, t.latest, t.count)
	return points
}
