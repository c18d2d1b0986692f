// Package books measures a book's jump detector on simulated markets: how often it
// raises a false alarm, and how soon it sees a change. It also fits the detector's
// table of limits. Everything is seeded.
package books

import (
	"fmt"
	"math"
	"math/rand/v2"

	"cotail/internal/marketdata/simulate"
)

// A Shape is how a market's members stand to X and to one another.
type Shape string

// The shapes.
const (
	Index    Shape = "index"     // the members are tied only through X
	Peers    Shape = "peers"     // X is one of them, and every two are tied alike
	Sectors  Shape = "sectors"   // as Index, and each shares a factor with a quarter of the others
	Hedges   Shape = "hedges"    // as Index, but every third member moves against X
	Halts    Shape = "halts"     // as Hedges, and members halt now and then
	Thin     Shape = "thin"      // as Hedges, and a member has no return on a fifth of the ticks
	Seasonal Shape = "open rush" // as Index, with three times the volatility early in each day
)

const (
	sectors    = 4
	haltEvery  = 3000 // mean ticks between a member's halts
	haltLength = 200  // their mean length
	dayTicks   = 78
)

// A Market is a kind of simulated book.
type Market struct {
	Members    int
	Shape      Shape
	Dependence simulate.Dependence
}

func (m Market) String() string { return fmt.Sprintf("%s, %s", describe(m.Dependence), m.Shape) }

func describe(d simulate.Dependence) string {
	copula := map[simulate.Copula]string{simulate.Gaussian: "Gaussian", simulate.T: "t", simulate.Clayton: "Clayton"}[d.Copula]
	return fmt.Sprintf("%s %g", copula, d.Rho)
}

// A source draws a Market's returns.
type source struct {
	Market
	series *simulate.Market
	rng    *rand.Rand
	tick   int
	halted []bool
}

// open returns a source whose dependence changes to after at a tick, unless that is 0.
func (m Market) open(seed uint64, after simulate.Dependence, changeAt int) *source {
	spec := simulate.Spec{Seed: seed, Series: 1 + m.Members, Volatility: 0.01, Before: m.Dependence, After: after, ChangeAt: changeAt}
	switch m.Shape {
	case Peers:
		spec.Series++
		spec.Before, spec.After = throughFactor(spec.Before), throughFactor(spec.After)
	case Sectors:
		spec.Before.Sectors, spec.After.Sectors = sectors, sectors
	default:
	}
	return &source{Market: m, series: simulate.New(spec), rng: rand.New(rand.NewPCG(seed, 1)), halted: make([]bool, m.Members)}
}

// throughFactor returns the dependence on a common factor that gives two series the
// dependence d on each other. Clayton's copula ties every two alike already.
func throughFactor(d simulate.Dependence) simulate.Dependence {
	if d.Copula != simulate.Clayton {
		d.Rho = math.Sqrt(d.Rho)
	}
	return d
}

// next returns the return of X and those of the members, which the call after it overwrites.
func (s *source) next() (x float64, members []float64) {
	all := s.series.Next()
	if s.Shape == Peers {
		all = all[1:]
	}
	x, members = all[0], all[1:]
	for i := range members {
		members[i] = s.shape(i, members[i])
	}
	if s.Shape == Seasonal {
		volatility := 1 + 2*math.Exp(-10*float64(s.tick%dayTicks)/dayTicks)
		x *= volatility
		for i := range members {
			members[i] *= volatility
		}
	}
	s.tick++
	return x, members
}

// shape returns what the market's shape makes of a member's return.
func (s *source) shape(member int, r float64) float64 {
	switch s.Shape {
	case Halts:
		if s.halted[member] {
			s.halted[member] = s.rng.IntN(haltLength) > 0
			return 0
		}
		s.halted[member] = s.rng.IntN(haltEvery) == 0
	case Thin:
		if s.rng.IntN(5) == 0 {
			return 0
		}
	case Hedges:
	default:
		return r
	}
	if member%3 == 2 {
		return -r
	}
	return r
}
