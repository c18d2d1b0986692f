package pooled

import (
	"math"
	"slices"
)

const (
	seedReturns    = 30    // that set a series' scale before any is measured by it
	scaleRate      = 0.06  // the weight of the newest return in the scale
	smallestReturn = 1e-10 // anything less is no move
	largestMove    = 12    // in scales, so that a bad print is soon forgotten
	unit           = 2048  // a move of one scale, as a stored value

	// away is the value of a tick at which a series had yet to join, or was halted.
	away = math.MinInt16

	// haltChance is how unlikely a run of ticks without a move must be, going by
	// the series' own past, to count as a halt.
	haltChance = 0.001
	// shortHalt is the longest that, once it is over, is taken for thin trading.
	shortHalt = 3
)

// A series is the window of X or of a member. It has its own volatility filter,
// so that the false-alarm rate does not depend on the one chosen for forecasts.
type series struct {
	Series
	zeros, aways int  // in Values
	counted      bool // Values are part of the pool's totals
}

// Series is what a [Pool] remembers of X or of a member.
type Series struct {
	Scale  float64 // the mean absolute return, recent ones weighing more
	Seen   int64   // returns that were moves
	Still  int64   // ticks since the last of those
	Values []int16 // a ring: each return in units of the scale before it
}

func newSeries(size int) *series {
	return &series{Series: Series{Values: slices.Repeat([]int16{away}, size)}, aways: size}
}

func (s *series) push(slot int, r float64) {
	s.tally(s.Values[slot], -1)
	value := int16(0)
	if math.Abs(r) >= smallestReturn {
		s.excuseShortHalt(slot)
		value = s.standardize(r)
	} else {
		s.Still++
		if s.Seen < seedReturns || s.halted(slot) {
			value = away
		}
	}
	s.Values[slot] = value
	s.tally(value, +1)
}

// standardize returns the value of a move, and takes the move into the scale.
func (s *series) standardize(r float64) int16 {
	s.Seen, s.Still = s.Seen+1, 0
	if s.Seen <= seedReturns {
		s.Scale += (math.Abs(r) - s.Scale) / float64(s.Seen)
		return away
	}
	z := r / s.Scale
	if math.Abs(z) > largestMove {
		z = math.Copysign(largestMove, z)
	}
	s.Scale *= 1 + scaleRate*(math.Abs(z)-1)
	return int16(z*unit + math.Copysign(0.5, z))
}

// halted reports whether a series that has just not moved has been still for too
// long to be chance. One that always moves is halted at once.
func (s *series) halted(slot int) bool {
	size := len(s.Values)
	if s.Values[(slot+size-1)%size] == away {
		return true
	}
	share := (float64(s.zeros) + 0.1) / float64(size-s.aways)
	return math.Pow(share, float64(s.Still)) < haltChance
}

// excuseShortHalt turns a short halt that has just ended into ticks without a move.
// That is how a series that begins to trade thinly ceases to be halted by each gap.
// A halted series is in no total, so its values may change.
func (s *series) excuseShortHalt(slot int) {
	size := len(s.Values)
	if s.Seen <= seedReturns || s.Still > int64(min(shortHalt, size-1)) {
		return
	}
	for age := 1; age <= int(s.Still); age++ {
		if value := &s.Values[(slot+size-age)%size]; *value == away {
			*value = 0
			s.aways--
			s.zeros++
		}
	}
}

func (s *series) tally(value int16, sign int) {
	switch value {
	case 0:
		s.zeros += sign
	case away:
		s.aways += sign
	}
}

// counts reports whether the series is trading, and was for half of the window.
func (s *series) counts(newest int) bool {
	return s.Values[newest] != away && 2*s.aways <= len(s.Values)
}
