package pooled

import "math"

// Evidence is what one tick says. Each score is the log likelihood ratio of the
// tick's rank q: its density after a change, against uniform.
type Evidence struct {
	// All is for a rise in dependence on every kind of tick. The density is
	// κ(1−q)^(κ−1).
	All float64
	// Falls is for a few falls of X that take every member with them, while other
	// ticks stay as they were. The density is 1 − ε + ε·a·q^(a−1) if X fell, and
	// otherwise uniform.
	Falls float64
	// Tight is how tightly the members are tied already, from 0 to 1. It raises the [Limit].
	Tight float64
}

// The constants of the densities.
const (
	kappa   = 0.6
	epsilon = 0.08
	power   = 50 // a
)

func scoresOf(rank float64, fell bool) Evidence {
	e := Evidence{All: math.Log(kappa) + (kappa-1)*math.Log(1-rank)}
	if fell {
		e.Falls = math.Log(1 - epsilon + epsilon*power*math.Pow(rank, power-1))
	}
	return e
}

// A CUSUM adds up each kind of [Evidence], and never lets a sum fall under zero.
type CUSUM struct {
	All   Sum `json:"all"`
	Falls Sum `json:"falls"`
}

// A Sum is the evidence for one kind of change.
type Sum struct {
	Value float64 `json:"value"` // as a share of its limit
	Since int64   `json:"since"` // the tick at which it last left zero
}

const (
	// fallsShare is the limit of the falls' sum, as a share of the other's. Each then
	// has about half of the false alarms.
	fallsShare = 0.83
	// clearShare is the share of its limit under which each sum must be for an alert
	// to resolve. The last quarter would take long, and hide a further change.
	clearShare = 0.25
)

// Step takes the evidence of the tick with that number, and reports whether an
// alert should now be firing. It fires when either sum reaches its limit.
func (c *CUSUM) Step(e Evidence, tick int64, limit Limit, firing bool) bool {
	all := limit.at(e.Tight)
	c.All.add(e.All/all, tick)
	c.Falls.add(e.Falls/(fallsShare*all), tick)
	leading := c.Leading().Value
	if firing && leading <= clearShare {
		*c = CUSUM{}
		return false
	}
	return firing || leading == 1
}

func (s *Sum) add(score float64, tick int64) {
	if s.Value == 0 {
		s.Since = tick
	}
	s.Value = min(max(s.Value+score, 0), 1)
}

// Leading returns the sum that is nearer its limit.
func (c *CUSUM) Leading() Sum {
	if c.Falls.Value > c.All.Value {
		return c.Falls
	}
	return c.All
}

// Possible reports whether so many ticks can have produced c.
func (c *CUSUM) Possible(ticks int64) bool {
	possible := func(s Sum) bool { return s.Value == 0 || s.Value > 0 && s.Value <= 1 && s.Since < ticks }
	return possible(c.All) && possible(c.Falls)
}
