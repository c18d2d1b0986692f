package pooled

import "math"

// A CUSUM adds up the evidence for two kinds of change. Each tick's score is the
// log likelihood ratio of its rank q: the density after the change, against uniform.
type CUSUM struct {
	// All is for a rise in dependence on every kind of tick. The density is
	// κ(1−q)^(κ−1), with κ = 0.6.
	All Sum `json:"all"`
	// Falls is for a few falls of X that take every member with them, while the other
	// ticks stay as they were. It takes only the ticks on which X fell. The density
	// is 1 − ε + ε·a·q^(a−1), with ε = 0.08 and a = 50.
	Falls Sum `json:"falls"`
}

// A Sum is the evidence for one kind of change.
type Sum struct {
	Value float64 `json:"value"` // as a share of its limit
	Since int64   `json:"since"` // the tick at which it last left zero
}

const (
	kappa   = 0.6
	epsilon = 0.08
	power   = 50
)

// Add takes the evidence of the tick with that number.
func (c *CUSUM) Add(e Evidence, tick int64, limits Limits) {
	c.All.add((math.Log(kappa)+(kappa-1)*math.Log(1-e.Rank))/limits.All, tick)
	if e.Fell {
		c.Falls.add(math.Log(1-epsilon+epsilon*power*math.Pow(e.Rank, power-1))/limits.Falls, tick)
	}
}

func (s *Sum) add(score float64, tick int64) {
	if s.Value == 0 {
		s.Since = tick
	}
	s.Value = min(max(s.Value+score, 0), 1)
}

// Leading returns the sum that is nearer its limit. An alert fires when its value
// reaches 1, and resolves when that is back at 0.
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
