package pooled

import (
	"errors"
	"math"
	"slices"
)

// State returns a copy of what p remembers: X's series and then each member's,
// with their values oldest first.
func (p *Pool) State() []Series {
	state := make([]Series, 0, 1+len(p.members))
	for _, s := range slices.Concat([]*series{&p.x}, p.members) {
		saved := s.Series
		saved.Values = slices.Concat(s.Values[p.next:], s.Values[:p.next])
		state = append(state, saved)
	}
	return state
}

// Restore returns a Pool that carries on from a state. Its size may differ: a
// smaller window keeps the newest ticks.
func Restore(size int, state []Series) (*Pool, error) {
	if len(state) == 0 || slices.ContainsFunc(state, Series.impossible) {
		return nil, errors.New("the detector's state is impossible")
	}
	p := New(size)
	p.x = *restoreSeries(size, state[0])
	for _, saved := range state[1:] {
		s := restoreSeries(size, saved)
		p.members = append(p.members, s)
		p.setCounted(s, s.counts(size-1))
	}
	return p, nil
}

func (s Series) impossible() bool {
	usable := s.Scale > 0 && !math.IsInf(s.Scale, 1)
	return s.Seen < 0 || s.Still < 0 || !usable && (s.Seen > 0 || s.Scale != 0)
}

func restoreSeries(size int, saved Series) *series {
	s := newSeries(size)
	kept := saved.Values[max(len(saved.Values)-size, 0):]
	copy(s.Values[size-len(kept):], kept)
	s.Scale, s.Seen, s.Still, s.aways = saved.Scale, saved.Seen, saved.Still, 0
	for _, value := range s.Values {
		s.tally(value, +1)
	}
	return s
}
