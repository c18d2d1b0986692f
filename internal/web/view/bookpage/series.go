package bookpage

import (
	"slices"
	"sort"
)

// A stretch stands for one tick, or several in a row.
type stretch[S any] interface {
	// end is the time of its last tick, as from [chart.Seconds].
	end() float64
	// then returns the stretch that it makes with the next.
	then(next S) S
}

// A series keeps recent ticks one by one, and older ones in ever longer stretches.
// Its memory grows with the logarithm of their number, and any period that ends
// now has either every tick or about as many stretches as a level holds.
type series[S stretch[S]] struct {
	// levels[k] has stretches of 2^k ticks, oldest first, and follows levels[k+1] in time.
	levels [][]S
}

// add appends a tick, and keeps about perLevel stretches of each length. A tick
// that is not the newest replaces those from its time on: after a crash they come again.
func (s *series[S]) add(tick S, perLevel int) {
	for k, level := range s.levels {
		s.levels[k] = level[:firstFrom(level, tick.end())]
	}
	for k, carried := 0, tick; ; k++ {
		if k == len(s.levels) {
			s.levels = append(s.levels, nil)
		}
		s.levels[k] = append(s.levels[k], carried)
		level := s.levels[k]
		if len(level) <= perLevel+1 {
			return
		}
		carried = level[0].then(level[1])
		clear(level[:2])
		s.levels[k] = level[2:]
	}
}

func firstFrom[S stretch[S]](level []S, from float64) int {
	return sort.Search(len(level), func(i int) bool { return level[i].end() >= from })
}

// since returns the stretches that end at from or later, and their length in
// ticks. They are joined to one length, or peaks would seem to fall with time.
func (s *series[S]) since(from float64) (stretches []S, length int) {
	filled := 0
	for k, level := range slices.Backward(s.levels) {
		for _, next := range level[firstFrom(level, from):] {
			length = max(length, 1<<k)
			if filled == 0 {
				stretches = append(stretches, next)
			} else {
				last := &stretches[len(stretches)-1]
				*last = (*last).then(next)
			}
			filled = (filled + 1<<k) % length
		}
	}
	return stretches, length
}

// clone shares the stretches, which never change.
func (s *series[S]) clone() series[S] {
	levels := make([][]S, len(s.levels))
	for k, level := range s.levels {
		levels[k] = slices.Clone(level)
	}
	return series[S]{levels}
}
