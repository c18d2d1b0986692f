package cache

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"time"
)

// A series is a pair's history in bounded memory. Each of its points is a real
// estimate, and most estimates are dropped without being decoded.
type series struct {
	began   time.Time // the Kafka timestamp of the first message
	latest  []byte    // the last message
	written time.Time // its Kafka timestamp
	count   uint32    // messages seen

	// thinned has one point for every stride estimates: the one with the greatest
	// VaR, since no other figure changes much within a few ticks.
	thinned []Point
	stride  int

	// The current stride: its length so far, and its message with the greatest VaR.
	filled    int
	peak      []byte
	peakVaR   float32
	peakIndex uint32

	// recent keeps the detail that thinned loses as it grows.
	recent     []Point
	nextRecent time.Time
}

// limits apply to every series.
type limits struct {
	points   int           // in thinned; recent has half as many
	interval time.Duration // between those in recent, by Kafka's timestamps
}

func (s *series) add(message []byte, valueAtRisk float32, written time.Time, l limits) {
	s.count++
	s.latest, s.written = append(s.latest[:0], message...), written

	if s.filled == 0 || riskier(valueAtRisk, s.peakVaR) {
		s.peak, s.peakVaR, s.peakIndex = append(s.peak[:0], message...), valueAtRisk, s.count
	}
	s.filled++
	if s.filled >= s.stride {
		s.filled = 0
		s.thin(l.points - 1)
		s.record(&s.thinned, s.peak, s.peakIndex)
	}

	if s.stride > 1 && !written.Before(s.nextRecent) {
		s.nextRecent = written.Add(l.interval)
		if most := l.points / 2; len(s.recent) >= most {
			s.recent = slices.Delete(s.recent, 0, len(s.recent)-most*7/8)
		}
		s.record(&s.recent, message, s.count)
	}
}

func riskier(a, b float32) bool { return a > b || math.IsNaN(float64(b)) }

// record appends a message's point. If time has gone back, ticks are being read
// again after a crash or a reset, and what follows replaces what was there.
func (s *series) record(points *[]Point, message []byte, index uint32) {
	if p, ok := scanPoint(message, index); ok {
		*points = append(before(*points, p), p)
	}
}

// before returns the points that precede p.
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

// thin doubles the stride until thinned has at most limit points. The first stays,
// so that the history keeps its beginning.
func (s *series) thin(limit int) {
	for len(s.thinned) > limit {
		kept := s.thinned[:1]
		for two := range slices.Chunk(s.thinned[1:], 2) {
			if last := two[len(two)-1]; riskier(last.VaRX, two[0].VaRX) {
				kept = append(kept, last)
			} else {
				kept = append(kept, two[0])
			}
		}
		s.thinned, s.stride = kept, 2*s.stride
	}
}

// shrink gives back the memory that lower limits leave unused.
func (s *series) shrink(l limits) {
	s.thin(l.points)
	s.thinned = slices.Clone(s.thinned)
	s.recent = slices.Clone(s.recent[max(len(s.recent)-l.points/2, 0):])
}

// points returns what is kept of the last n estimates, in order.
func (s *series) points(n int) []Point {
	last := func(points []Point) []Point {
		first := sort.Search(len(points), func(i int) bool { return int64(s.count-points[i].Index) < int64(n) })
		return points[first:]
	}
	points := slices.Concat(last(s.thinned), last(s.recent))
	if p, ok := scanPoint(s.peak, s.peakIndex); ok {
		points = append(points, p)
	}
	slices.SortFunc(points, func(a, b Point) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(s.count-b.Index, s.count-a.Index))
	})
	points = slices.CompactFunc(points, func(a, b Point) bool { return a.Index == b.Index })
	s.record(&points, s.latest, s.count)
	return points
}
