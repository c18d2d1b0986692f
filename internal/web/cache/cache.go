// Package cache keeps what the dashboard shows of the topics of estimates, books and alerts.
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
	"cotail/internal/kafka"
	"cotail/stream"
)

// The pairs share totalPoints, so each keeps maxPoints while there are at most 64
// pairs, and minPoints once there are 1,024.
const (
	maxPoints   = 2048
	minPoints   = 128
	totalPoints = 1 << 17
)

// recentIntervalPerPair limits recent points to 10,000 a second over all pairs.
const recentIntervalPerPair = 100 * time.Microsecond

// maxPairs bounds memory if another producer writes to the estimate topic.
const maxPairs = 200_000

// A Cache holds each pair's estimates and the latest alerts. It is safe for concurrent use.
type Cache struct {
	mu     sync.Mutex
	series map[string]*series
	limits limits
	// forgotten says up to which Kafka timestamp a pair's estimates are ignored.
	forgotten map[string]time.Time

	Alerts AlertLog
	Books  BookLog
}

// New returns an empty Cache.
func New() *Cache {
	return &Cache{series: map[string]*series{}, limits: limits{points: maxPoints}}
}

// AddEstimates takes records of the estimate topic, and skips any that is not an estimate.
func (c *Cache) AddEstimates(records []kafka.Record) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i := range records {
		r := &records[i]
		valueAtRisk, ok := scanVaR(r.Value)
		if !ok {
			continue
		}
		s := c.series[string(r.Key)]
		if s == nil {
			if len(r.Key) == 0 || len(c.series) == maxPairs || c.isForgotten(string(r.Key), r.Time) {
				continue
			}
			s = c.addPair(string(r.Key))
			s.began = r.Time
		}
		s.add(r.Value, valueAtRisk, r.Time, c.limits)
	}
}

// Forget drops the estimates that were written before each pair's time, both those
// held and those still to be added. It replaces the times of the last call.
func (c *Cache) Forget(before map[string]time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.forgotten = before
	for pair := range before {
		if s := c.series[pair]; s != nil && c.isForgotten(pair, s.began) {
			delete(c.series, pair)
		}
	}
}

func (c *Cache) isForgotten(pair string, written time.Time) bool {
	before, ok := c.forgotten[pair]
	return ok && !written.After(before)
}

func (c *Cache) addPair(name string) *series {
	added := &series{stride: 1}
	c.series[name] = added
	c.limits.interval = time.Duration(len(c.series)) * recentIntervalPerPair
	if c.limits.points > minPoints && len(c.series)*c.limits.points > totalPoints {
		c.limits.points /= 2
		for _, s := range c.series {
			s.shrink(c.limits)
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
func (c *Cache) Pairs(statuses []stream.PairStatus) []Pair {
	nan := float32(math.NaN())
	pairs, known := make([]Pair, len(statuses)), make(map[string]int, len(statuses))
	for i, s := range statuses {
		pairs[i], known[s.Pair] = Pair{PairStatus: s, Latest: Point{TDC: nan, Alpha: nan, VaRX: nan, ESX: nan, MES: nan}}, i
		if s.Status.Reading != nil {
			pairs[i].Latest = pointOf(s.Status.Reading)
		}
	}
	c.mu.Lock()
	for name, s := range c.series {
		latest, ok := scanPoint(s.latest, s.count)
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
			order = cmp.Compare(scanSeq(s.latest), p.Status.Reading.Seq)
		}
		switch {
		case order < 0, order == 0 && p.Status.Reading == nil:
			continue
		case order > 0:
			p.Arrived = s.written
		}
		p.Latest, p.message = latest, slices.Clone(s.latest)
	}
	c.mu.Unlock()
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
func (c *Cache) History(pair string) (points []Point, stride int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if s := c.series[pair]; s != nil {
		return s.points(math.MaxInt), s.stride
	}
	return nil, 1
}

// Trend returns a pair's TDC at even steps through its last n estimates.
func (c *Cache) Trend(pair string, n int) []float64 {
	const steps = 40
	c.mu.Lock()
	defer c.mu.Unlock()
	s := c.series[pair]
	if s == nil {
		return nil
	}
	points := s.points(n + 2*s.stride)
	if len(points) < 2 {
		return nil
	}
	ago := func(i int) int { return int(s.count - points[i].Index) }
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
