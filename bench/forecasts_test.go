package main

import (
	"math"
	"math/rand/v2"
	"testing"
)

// The rival must be given its due: with the true volatilities and correlations, its
// forecasts are right.
func TestTheGARCHRivalIsRightWhenItsModelIs(t *testing.T) {
	rng, x, y := rand.New(rand.NewPCG(1, 1)), &history{}, &history{}
	for i := range 40_000 {
		sigma, rho := 0.01*float64(1+i%3), 0.3+0.5*float64(i%2)
		z := rng.NormFloat64()
		x.times, x.returns, x.volatilities = append(x.times, int64(i)), append(x.returns, sigma*z), append(x.volatilities, sigma)
		y.returns = append(y.returns, 2*sigma*(rho*z+math.Sqrt(1-rho*rho)*rng.NormFloat64()))
		y.volatilities, y.correlations = append(y.volatilities, 2*sigma), append(y.correlations, rho)
	}
	forecasts, err := garch(x, y)
	if err != nil {
		t.Fatal(err)
	}
	s := scorerOf(forecasts).Score()
	if !(s.KupiecP > 0.01 && math.Abs(float64(s.ESRatio-1)) < 0.05 && math.Abs(float64(s.MESRatio-1)) < 0.1) {
		t.Errorf("got %+v", s)
	}
	// What X does not explain has the variance 1 − ρ², whose mean is 0.635.
	if got := mesError(forecasts, forecasts, forecasts); !(got > 0.55 && got < 0.8) {
		t.Errorf("the squared error is %v", got)
	}
}
