// Package calibrate measures the jump detector on simulated markets: how often it
// raises a false alarm, and how soon it sees a change. It also fits the table of
// limits that the detector uses. Everything is seeded.
package calibrate

import (
	"cmp"
	"fmt"
	"time"

	"cotail/internal/engine"
	"cotail/internal/marketdata/simulate"
	"cotail/window"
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

// sessionBars is the five-minute bars in a day.
const sessionBars = 78

// newTick gives a tick the time of the i-th five-minute bar. So the adaptive filter
// learns seasons on every market, and their errors count even where there are none.
func newTick(i int, x, y float64) engine.Tick {
	seconds := int64(i/sessionBars)*86_400 + int64(i%sessionBars)*300
	return engine.Tick{Time: time.Unix(seconds, 0), X: x, Y: y}
}

// settings are the default ones for a window and a filter, which may be left empty.
func settings(size int, filter window.Filter) engine.Settings {
	s := engine.DefaultSettings(size)
	s.Filter = cmp.Or(filter, s.Filter)
	return s
}
