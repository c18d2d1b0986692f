// Package cache keeps what the dashboard shows of the estimate and alert topics.
//
// It shares a process with the monitor and sees every estimate, so it decodes as
// little as it can, and its memory does not grow with time.
package cache

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"sync"
	"time"

	"cotail/estimators"
	"cotail/stream"
)

// A pair keeps fewer points the more pairs there are: the most up to 64 pairs,
// and the least from 1,024.
const (
	mostPoints   = 2048
	leastPoints  = 128
	sharedPoints = 1 << 17
)

// recentCost paces recent points, to 10,000 a second over all pairs.
const recentCost = 100 * time.Microsecond

// maxPairs bounds the harm of a stray producer on the estimate topic.
const maxPairs = 200_000

// A Board is safe for concurrent use.
type Board struct {
	mu     sync.Mutex
	traces map[string]*trace
	limits limits

	Alerts AlertLog
}

// New returns an empty Board.
func New() *Board {
	return &Board{traces: map[string]*trace{}, limits: limits{points: mostPoints}}
}

// AddEstimates takes records of the estimate topic, and skips any that is no estimate.
func (b *Board) AddEstimates(records []stream.Record) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for i := range records {
		r := &records[i]
		valueAtRisk, ok := scanVaR(r.Value)
		if !ok {
			continue
		}
		t := b.traces[string(r.Key)]
		if t == nil {
			if len(r.Key) == 0 || len(b.traces) == maxPairs {
				continue
			}
			t = b.addPair(string(r.Key))
		}
		t.add(r.Value, valueAtRisk, r.Time, b.limits)
	}
}

func (b *Board) addPair(name string) *trace {
	added := &trace{stride: 1}
	b.traces[name] = added
	b.limits.pause = time.Duration(len(b.traces)) * recentCost
	if b.limits.points > leastPoints && len(b.traces)*b.limits.points > sharedPoints {
		b.limits.points /= 2
		for _, t := range b.traces {
			t.shrink(b.limits)
		}
	}
	return added
}

// A Pair is where a pair stands, by its status or its last estimate, whichever
// is newer. The status knows pairs that are filling or have long been idle; the
// estimate comes sooner.
type Pair struct {
	stream.PairStatus
	Latest Point // NaN while the window fills

	message []byte // the last estimate, if the status is no newer
}

// Pairs joins the monitor's statuses with the latest estimates, in order of name.
func (b *Board) Pairs(statuses []stream.PairStatus) []Pair {
	nan := float32(math.NaN())
	pairs, known := make([]Pair, len(statuses)), make(map[string]int, len(statuses))
	for i, s := range statuses {
		pairs[i], known[s.Pair] = Pair{PairStatus: s, Latest: Point{TDC: nan, Alpha: nan, VaRX: nan, ESX: nan, MES: nan}}, i
		if s.Status.Reading != nil {
			pairs[i].Latest = pointOf(s.Status.Reading)
		}
	}
	b.mu.Lock()
	for name, t := range b.traces {
		latest, ok := scanPoint(t.latest, t.count)
		if !ok {
			continue
		}
		i, ok := known[name]
		if !ok {
			i, pairs = len(pairs), append(pairs, Pair{PairStatus: stream.PairStatus{Pair: name}})
		}
		p := &pairs[i]
		order := cmp.Compare(latest.Time, seconds(p.Status.Time))
		if order == 0 && p.Status.Reading != nil {
			order = cmp.Compare(scanSeq(t.latest), p.Status.Reading.Seq)
		}
		switch {
		case order < 0, order == 0 && p.Status.Reading == nil:
			continue
		case order > 0:
			p.Arrived = t.written
		}
		p.Latest, p.message = latest, slices.Clone(t.latest)
	}
	b.mu.Unlock()
	slices.SortFunc(pairs, func(p, q Pair) int { return cmp.Compare(p.Pair, q.Pair) })
	return pairs
}

// Filling reports whether the pair has no estimate yet.
func (p *Pair) Filling() bool { return p.message == nil && p.Status.Reading == nil }

// Reading decodes the pair's latest estimate. It is nil while the window fills.
func (p *Pair) Reading() *estimators.Reading {
	if r := new(estimators.Reading); json.Unmarshal(p.message, r) == nil {
		return r
	}
	return p.Status.Reading
}

// Message returns the pair's latest estimate as JSON, or nil while the window fills.
func (p *Pair) Message() []byte {
	switch {
	case json.Valid(p.message):
		return p.message
	case p.Status.Reading != nil:
		return p.Status.Reading.AppendJSON(nil)
	}
	return nil
}

// History returns the points kept of a pair, in order, and how many estimates
// each of the older ones stands for.
func (b *Board) History(pair string) (points []Point, stride int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if t := b.traces[pair]; t != nil {
		return t.points(math.MaxInt), t.stride
	}
	return nil, 1
}

// Trend returns a pair's TDC at even steps through its last n estimates.
func (b *Board) Trend(pair string, n int) []float64 {
	const steps = 40
	b.mu.Lock()
	defer b.mu.Unlock()
	t := b.traces[pair]
	if t == nil {
		return nil
	}
	points := t.points(n + 2*t.stride)
	if len(points) < 2 {
		return nil
	}
	ago := func(i int) int { return int(t.count - points[i].Index) }
	n = min(n, ago(0))
	values, i := make([]float64, steps+1), 0
	for step := range values {
		for i < len(points)-1 && ago(i+1) >= n*(steps-step)/steps {
			i++
		}
		values[step] = float64(points[i].TDC)
	}
	return values
}
