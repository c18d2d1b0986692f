package demo

import (
	"iter"
	"math"
	"time"

	"cotail/internal/codec/price"
	"cotail/internal/marketdata/simulate"
)

// The simulated market is calm, but for a crisis in each cycle. These are in bars.
const (
	cycle        = 2400
	crisisBegins = 40
	crisisEnds   = 440
)

const (
	index             = "INDEX"
	indexHolding      = -1_500_000 // a short that hedges a part of the book
	volatility        = 0.004
	crisisCorrelation = 0.88
	marketSeed        = 1
)

// A member is a symbol beside the index.
type member struct {
	symbol      string
	holding     float64
	volatility  float64 // as a multiple of the index's
	correlation float64 // with the index, while the market is calm
	unaffected  bool    // by a crisis
}

var members = []member{
	{symbol: "BANKS", holding: 2_000_000, volatility: 1.4, correlation: 0.45},
	{symbol: "BONDS", holding: 3_000_000, volatility: 0.6, correlation: -0.3},
	{symbol: "ENERGY", holding: 900_000, volatility: 1.5, correlation: 0.3},
	{symbol: "GOLD", holding: 800_000, volatility: 0.9, unaffected: true},
	{symbol: "HEALTH", holding: 1_200_000, volatility: 0.9, correlation: 0.35},
	{symbol: "INSURERS", holding: 700_000, volatility: 1.2, correlation: 0.4},
	{symbol: "MINERS", holding: 600_000, volatility: 1.7, correlation: 0.25},
	{symbol: "RETAIL", holding: 800_000, volatility: 1.1, correlation: 0.35},
	{symbol: "TECH", holding: 2_500_000, volatility: 1.5, correlation: 0.5},
	{symbol: "UTILITIES", holding: 1_000_000, volatility: 0.7, correlation: 0.15},
}

// A market gives each symbol one price a bar. Bars before the 0th are the calm past.
type market struct {
	start    time.Time // of the 0th bar
	interval time.Duration
	shocks   *simulate.Market // uncorrelated, but large at the same times
	prices   []float64        // the index's first
}

func newMarket(start time.Time, interval time.Duration) *market {
	m := &market{start: start, interval: interval, prices: make([]float64, 1+len(members))}
	m.shocks = simulate.New(simulate.Spec{
		Seed: marketSeed, Series: len(m.prices), Volatility: volatility, Before: simulate.Dependence{Copula: simulate.T},
	})
	for i := range m.prices {
		m.prices[i] = 100
	}
	return m
}

// bars returns the prices of the bars from first up to end, and announces each
// crisis and its end as they come.
func (m *market) bars(first, end int, announce func(event string)) iter.Seq[price.Price] {
	return func(yield func(price.Price) bool) {
		for n := first; n < end; n++ {
			switch n % cycle {
			case crisisBegins:
				announce("everything but gold starts to fall together, and bonds no longer hedge")
			case crisisEnds:
				announce("the market is calm again")
			}
			m.move(n%cycle >= crisisBegins && n%cycle < crisisEnds)
			at := m.start.Add(time.Duration(n) * m.interval).UnixNano()
			for i, value := range m.prices {
				p := price.Price{Symbol: index, Time: at, Value: value}
				if i > 0 {
					p.Symbol = members[i-1].symbol
				}
				if !yield(p) {
					return
				}
			}
		}
	}
}

func (m *market) move(inCrisis bool) {
	shocks := m.shocks.Next()
	m.prices[0] *= math.Exp(shocks[0])
	for i, member := range members {
		rho := member.correlation
		if inCrisis && !member.unaffected {
			rho = crisisCorrelation
		}
		shock := rho*shocks[0] + math.Sqrt(1-rho*rho)*shocks[i+1]
		m.prices[i+1] *= math.Exp(member.volatility * shock)
	}
}
