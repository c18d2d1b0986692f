// Package simulate makes seeded test markets with heavy tails, volatility
// clusters, and a change of dependence at a chosen tick.
package simulate

import (
	"math"
	"math/rand/v2"
)

// Each series is GARCH(1,1): σ² ← omega + reaction·r² + persistence·σ². The
// weights add up to 1, which is then the long-run variance.
const (
	omega       = 0.02
	reaction    = 0.08
	persistence = 0.90
)

// Spec describes a market. The same Spec always gives the same returns.
type Spec struct {
	Seed       uint64
	Series     int     // X and the Ys; at least 2
	Volatility float64 // long-run standard deviation of a return

	Before, After Dependence
	ChangeAt      int // how many ticks come before the change; 0 is no change
}

// A Market is an endless sequence of returns.
type Market struct {
	spec               Spec
	rng                *rand.Rand
	tick               int
	variances, returns []float64
}

// New returns the market that s describes. Its dependences must be valid.
func New(s Spec) *Market {
	m := &Market{
		spec:      s,
		rng:       rand.New(rand.NewPCG(s.Seed, 0x636f7461696c)),
		variances: make([]float64, s.Series),
		returns:   make([]float64, s.Series),
	}
	for i := range m.variances {
		m.variances[i] = 1
	}
	return m
}

// Next returns the next log return of each series, X's first. The call after it
// overwrites them.
func (m *Market) Next() []float64 {
	dependence := m.spec.Before
	if m.spec.ChangeAt > 0 && m.tick >= m.spec.ChangeAt {
		dependence = m.spec.After
	}
	m.tick++
	dependence.draw(m.rng, m.returns)
	for i, shock := range m.returns {
		r := shock * math.Sqrt(m.variances[i]/2) // the shock's own variance is 2
		m.variances[i] = omega + reaction*r*r + persistence*m.variances[i]
		m.returns[i] = r * m.spec.Volatility
	}
	return m.returns
}
