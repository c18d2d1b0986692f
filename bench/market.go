package main

import (
	"time"

	"cotail/internal/config"
	"cotail/internal/engine"
	"cotail/internal/marketdata/simulate"
	"cotail/window"
)

// marketSpec is the seeded market on which cotail and every peer are measured.
func marketSpec(series int) simulate.Spec {
	return simulate.Spec{Seed: 1, Series: series, Volatility: 0.001, Before: simulate.Dependence{Copula: simulate.T, Rho: 0.5}}
}

// returns draws the market's first ticks.
func returns(ticks int) [][2]float64 {
	market, drawn := simulate.New(marketSpec(2)), make([][2]float64, ticks)
	for i := range drawn {
		drawn[i] = [2]float64(market.Next())
	}
	return drawn
}

// A pair is the product's engine with default settings but for the window and the
// filter, fed one return at a time.
type pair struct {
	settings engine.Settings
	engine   *engine.Engine
	ticks    int64
}

func newPair(size int, filter window.Filter) (*pair, error) {
	cfg, err := config.Load("", config.Settings{Window: &size, Filter: &filter})
	if err != nil {
		return nil, err
	}
	p := &pair{}
	if p.settings, err = cfg.Engine("x/y"); err != nil {
		return nil, err
	}
	p.engine, err = engine.New("x/y", p.settings)
	return p, err
}

func (p *pair) step(x, y float64) {
	p.ticks++
	if _, err := p.engine.Step(engine.Tick{Time: time.Unix(p.ticks, 0), X: x, Y: y}); err != nil {
		panic(err) // times rise and returns are finite
	}
}
