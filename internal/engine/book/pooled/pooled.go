// Package pooled weighs each tick of a whole book as evidence that its members
// have begun to move together.
//
// With z the returns of X and of the members, each over its own volatility, a
// tick's agreement is |Σz| / √(n·Σz²): 1 if all n moved alike, and near 0 if they
// scattered. It is negative if the members as a whole went against X. It does not
// depend on the size of the moves, so a change of volatility is no evidence.
//
// The agreement is ranked among the window's ticks on which X moved the same way.
// While nothing changes that rank is close to uniform, whatever ties the members
// to one another, so a [CUSUM] of ranks crosses its [Limit] at a known rate.
package pooled

import (
	"math"
	"slices"
)

// A Pool is the window against which the next tick is ranked.
//
// A tick is compared only with what the same members did before. When one halts,
// joins or leaves, the window's agreements are computed again without or with it.
// Otherwise the halt of a hedge would look like a jump.
type Pool struct {
	size    int
	next    int // the slot of the next tick, in every ring
	x       series
	members []*series

	// The rest follows from the series.
	counted  int          // members that count
	totals   []total      // a ring
	sorted   [2][]float64 // the agreements in totals, by side
	outdated bool         // counted has changed since they were computed
}

// A total adds up the counted members of one tick. Integers keep it exact, so a
// member can be taken out again without a trace.
type total struct {
	sum, squares int64
	moved, away  int32

	agreement float64
	side      int8
	ranked    bool // it is in sorted
}

// The sides.
const (
	rose = iota
	fell
)

// New returns a Pool with no members, for a window of so many ticks.
func New(size int) *Pool {
	return &Pool{size: size, x: *newSeries(size), totals: make([]total, size)}
}

// Insert adds a member at an index.
func (p *Pool) Insert(i int) { p.members = slices.Insert(p.members, i, newSeries(p.size)) }

// Delete removes the member at an index.
func (p *Pool) Delete(i int) {
	p.setCounted(p.members[i], false)
	p.members = slices.Delete(p.members, i, i+1)
}

// Push adds a tick: the return of X, and those of the members by index. A member
// with no return over the same time has 0. It reports whether the tick is evidence.
func (p *Pool) Push(x float64, members []float64) (Evidence, bool) {
	slot := p.next
	p.next = (p.next + 1) % p.size
	p.unrank(&p.totals[slot])
	p.x.push(slot, x)

	var now total
	for i, s := range p.members {
		s.push(slot, members[i])
		p.setCounted(s, s.counts(slot))
		if s.counted {
			now.add(s.Values[slot], +1)
		}
	}
	if p.outdated {
		p.rankAll(slot)
	}
	p.totals[slot] = now
	return p.rank(slot)
}

func (t *total) add(value int16, sign int32) {
	switch value {
	case away:
		t.away += sign
	case 0:
	default:
		v := int64(value)
		t.sum += int64(sign) * v
		t.squares += int64(sign) * v * v
		t.moved += sign
	}
}

func (p *Pool) setCounted(s *series, counted bool) {
	if s.counted == counted {
		return
	}
	sign := int32(-1)
	if counted {
		sign = +1
	}
	for slot, value := range s.Values {
		p.totals[slot].add(value, sign)
	}
	s.counted, p.outdated = counted, true
	p.counted += int(sign)
}

// measure sets a tick's agreement, and reports whether it has one. It has none if
// over a tenth of the members that now count were away at the time.
func (p *Pool) measure(slot int) bool {
	t, x := &p.totals[slot], int64(p.x.Values[slot])
	if x == 0 || x == away || t.moved == 0 || 10*int(t.away) > p.counted {
		return false
	}
	t.agreement = math.Abs(float64(t.sum+x)) / math.Sqrt(float64(t.moved+1)*float64(t.squares+x*x))
	if t.sum*x < 0 {
		t.agreement = -t.agreement
	}
	t.side = rose
	if x < 0 {
		t.side = fell
	}
	return true
}

// rank puts a tick among the others of its side. Ties share the middle of their span.
func (p *Pool) rank(slot int) (Evidence, bool) {
	t := &p.totals[slot]
	t.ranked = p.measure(slot)
	if !t.ranked {
		return Evidence{}, false
	}
	others := p.sorted[t.side]
	below, _ := slices.BinarySearch(others, t.agreement)
	tied := 0
	for below+tied < len(others) && others[below+tied] == t.agreement {
		tied++
	}
	p.sorted[t.side] = slices.Insert(others, below, t.agreement)
	rank := (float64(below) + float64(tied+1)/2) / float64(len(others)+1)
	e := scoresOf(rank, t.side == fell)
	e.Tight = p.tightness()
	return e, true
}

func (p *Pool) unrank(t *total) {
	if t.ranked {
		i, _ := slices.BinarySearch(p.sorted[t.side], t.agreement)
		p.sorted[t.side] = slices.Delete(p.sorted[t.side], i, i+1)
		t.ranked = false
	}
}

// rankAll computes the agreement of every tick but one again.
func (p *Pool) rankAll(except int) {
	p.sorted = [2][]float64{p.sorted[rose][:0], p.sorted[fell][:0]}
	for slot := range p.totals {
		t := &p.totals[slot]
		t.ranked = slot != except && p.measure(slot)
		if t.ranked {
			p.sorted[t.side] = append(p.sorted[t.side], t.agreement)
		}
	}
	slices.Sort(p.sorted[rose])
	slices.Sort(p.sorted[fell])
	p.outdated = false
}
