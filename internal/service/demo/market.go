package demo

import (
	"iter"
	"time"

	"cotail/internal/engine"
	"cotail/internal/marketdata/simulate"
)

const (
	ticksPerSecond = 25   // of each pair, unless a rate is chosen
	cycle          = 3000 // ticks after which the story repeats
	spell          = 500  // ticks that a pair's stress lasts
)

// A plot is what happens to one simulated pair.
type plot struct {
	pair, about    string
	calm, stressed simulate.Dependence
	stressAt       int // tick of the cycle; 0 is never
	onset, relief  string
}

var plots = []plot{
	{
		pair: "stocks/bonds", about: "a hedge, which is about to break",
		calm:     simulate.Dependence{Copula: simulate.T, Rho: -0.3},
		stressed: simulate.Dependence{Copula: simulate.T, Rho: 0.8},
		stressAt: 75,
		onset:    "bonds stop hedging stocks, and start to fall with them",
		relief:   "bonds hedge stocks again",
	},
	{
		pair: "banks/insurers", about: "loosely tied, but later they crash together",
		calm:     simulate.Dependence{Copula: simulate.Gaussian, Rho: 0.4},
		stressed: simulate.Dependence{Copula: simulate.Clayton, Rho: 0.8},
		stressAt: 1000,
		onset:    "banks and insurers start to crash together",
		relief:   "banks and insurers part again",
	},
	{pair: "stocks/tech", about: "always fall together: high, but no news", calm: simulate.Dependence{Copula: simulate.T, Rho: 0.85}},
	{pair: "oil/wheat", about: "unrelated", calm: simulate.Dependence{Copula: simulate.Gaussian}},
}

// A market plays the plots. Ticks before the 0th are the calm past.
type market struct {
	start          time.Time
	interval       time.Duration
	calm, stressed []*simulate.Market
}

func newMarket(start time.Time, interval time.Duration) *market {
	m := &market{start: start, interval: interval}
	for i, p := range plots {
		spec := simulate.Spec{Seed: uint64(i + 1), Series: 2, Volatility: 0.01, Before: p.calm}
		m.calm = append(m.calm, simulate.New(spec))
		spec.Seed, spec.Before = spec.Seed+100, p.stressed
		m.stressed = append(m.stressed, simulate.New(spec))
	}
	return m
}

// ticks returns those numbered from first up to end, and tells of each turn in a
// plot as it comes.
func (m *market) ticks(first, end int, tell func(event string)) iter.Seq[engine.Tick] {
	return func(yield func(engine.Tick) bool) {
		for n := first; n < end; n++ {
			for i, p := range plots {
				source := m.calm[i]
				if since := n%cycle - p.stressAt; p.stressAt > 0 {
					switch since {
					case 0:
						tell(p.onset)
					case spell:
						tell(p.relief)
					}
					if since >= 0 && since < spell {
						source = m.stressed[i]
					}
				}
				returns, at := source.Next(), m.start.Add(time.Duration(n)*m.interval)
				if !yield(engine.Tick{Pair: p.pair, Time: at, X: returns[0], Y: returns[1], WarmUp: n < 0}) {
					return
				}
			}
		}
	}
}
