// Package calibrate measures the jump detector on simulated markets: how often it
// raises a false alarm, and how soon it sees a change. It also fits the table of
// limits that the detector uses. Everything is seeded.
package calibrate

import (
	"fmt"
	"time"

	"cotail/internal/engine"
	"cotail/internal/marketdata/simulate"
)

func gaussian(rho float64) simulate.Dependence {
	return simulate.Dependence{Copula: simulate.Gaussian, Rho: rho}
}
func studentT(rho float64) simulate.Dependence {
	return simulate.Dependence{Copula: simulate.T, Rho: rho}
}
func clayton(rho float64) simulate.Dependence {
	return simulate.Dependence{Copula: simulate.Clayton, Rho: rho}
}

func name(d simulate.Dependence) string {
	if d == gaussian(0) {
		return "independent"
	}
	copula := map[simulate.Copula]string{simulate.Gaussian: "Gaussian", simulate.T: "t", simulate.Clayton: "Clayton"}[d.Copula]
	return fmt.Sprintf("%s %g", copula, d.Rho)
}

func newMarket(seed uint64, before, after simulate.Dependence, changeAt int) *simulate.Market {
	return simulate.New(simulate.Spec{Seed: seed, Series: 2, Volatility: 0.01, Before: before, After: after, ChangeAt: changeAt})
}

func newTick(i int, x, y float64) engine.Tick {
	return engine.Tick{Time: time.Unix(int64(i), 0), X: x, Y: y}
}
