package filter

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

// garch returns returns whose variance reacts to losses and to gains by these weights.
func garch(n int, loss, gain float64) []float64 {
	rng, returns, variance := rand.New(rand.NewPCG(1, 1)), make([]float64, n), 1e-4
	for i := range returns {
		r := math.Sqrt(variance) * rng.NormFloat64()
		weight := gain
		if r < 0 {
			weight = loss
		}
		returns[i], variance = r, 3e-6+weight*r*r+(0.97-(loss+gain)/2)*variance
	}
	return returns
}

func filtered(returns []float64) *Adaptive {
	a := NewAdaptive()
	for _, r := range returns {
		a.Update(r, -r)
	}
	return a
}

func forecastOf(a *Adaptive) float64 {
	x, _ := a.Forecast()
	return x
}

func TestTheBlendLearnsWhatUnsettlesASeries(t *testing.T) {
	a := filtered(garch(20_000, 0.25, 0))
	byLosses, byGains := a.Series[0].Blend.Weights, a.Series[1].Blend.Weights
	if byLosses[2] < 5*byLosses[3] || byGains[3] < 5*byGains[2] {
		t.Errorf("the weights are %.2f for a series that losses unsettle, and %.2f for its mirror", byLosses, byGains)
	}
	if steady := filtered(garch(20_000, 0, 0)).Series[0].Blend.Weights; steady[0]+steady[1] < 0.75 {
		t.Errorf("the weights are %.2f for a steady series", steady)
	}
}

func TestTheForecastScalesWithTheUnits(t *testing.T) {
	returns, money := garch(2000, 0.1, 0.05), make([]float64, 2000)
	for i, r := range returns {
		money[i] = r * 1e9
	}
	if ratio := forecastOf(filtered(money)) / forecastOf(filtered(returns)); math.Abs(ratio/1e9-1) > 1e-9 {
		t.Errorf("the ratio is %v", ratio)
	}
}

func TestABadPrintIsSoonForgotten(t *testing.T) {
	for _, at := range []int{0, 10, 29, 30, 1500} {
		returns := garch(at+150, 0.1, 0.05)
		clean := forecastOf(filtered(returns))
		returns[at] = -100
		if ratio := forecastOf(filtered(returns)) / clean; ratio > 1.25 {
			t.Errorf("150 ticks after one at %d, the forecast is %.2f times too large", at, ratio)
		}
	}
}

func TestTheForecastFollowsALastingChangeOfLevel(t *testing.T) {
	for _, by := range []float64{1e-2, 1e3} {
		returns := garch(2400, 0.1, 0.05)
		want := by * forecastOf(filtered(returns))
		for i := 2000; i < len(returns); i++ {
			returns[i] *= by
		}
		if ratio := forecastOf(filtered(returns)) / want; ratio < 0.5 || ratio > 2 {
			t.Errorf("400 ticks after a change by %g, the forecast is off by %.2f", by, ratio)
		}
	}
}

func TestAHaltLeavesTheForecastAlone(t *testing.T) {
	returns := garch(500, 0.1, 0.05)
	if got, want := forecastOf(filtered(append(returns, make([]float64, 500)...))), forecastOf(filtered(returns)); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAdoptRecoversTheReturnsBehindAnEWMA(t *testing.T) {
	returns, ewma := garch(1030, 0.2, 0), EWMA{}
	returns[500] = 0
	var standardized []float64
	for _, r := range returns {
		if ewma.Ready() {
			standardized = append(standardized, Standardize(r, ewma.Value))
		}
		ewma.Update(r)
	}
	a := NewAdaptive()
	a.Adopt(0, ewma, standardized)
	if got, want := forecastOf(a), forecastOf(filtered(returns)); math.Abs(got/want-1) > 0.02 {
		t.Errorf("got %v, and %v from the returns themselves", got, want)
	}
	a.Adopt(1, ewma, nil)
	if _, y := a.Forecast(); !a.Ready() || math.Abs(y/ewma.Value-0.8) > 1e-9 {
		t.Errorf("without ticks, got %v from a scale of %v", y, ewma.Value)
	}
}

func TestSetTimeAloneChangesNothing(t *testing.T) {
	a := throughWeeks(2)
	before, forecast := a.Save(), forecastOf(a)
	a.SetTime(time.Now())
	if !bytes.Equal(a.Save(), before) || forecastOf(a) != forecast {
		t.Error("the state changed")
	}
}

func TestRewindKeepsOnlyWhatWasLearned(t *testing.T) {
	a := throughWeeks(4)
	want := a.Series[0]
	a.Rewind()
	if got := a.Series[0]; a.Ready() || got.Seasons != want.Seasons || got.Blend.Weights != want.Blend.Weights {
		t.Errorf("got %+v", got)
	}
	for at := range sessions(monday, 1, 9.5, 16) {
		a.SetTime(at)
		a.Update(0.01, 0.01)
	}
	if a.next.slot != openSlot {
		t.Errorf("after going back in time, the close is followed by slot %d", a.next.slot)
	}
}

func TestLoadRefusesDamage(t *testing.T) {
	for name, damage := range map[string]func(*Adaptive){
		"a NaN mean":       func(a *Adaptive) { a.Series[0].Blend.Means.Loss = math.NaN() },
		"no level":         func(a *Adaptive) { a.Series[1].Blend.Means.Slow = 0 },
		"a dead weight":    func(a *Adaptive) { a.Series[0].Blend.Weights[0] = 0 },
		"a factor of 0":    func(a *Adaptive) { a.Series[1].Seasons.Factors[3] = 0 },
		"a step back":      func(a *Adaptive) { a.Calendar.Step = -1 },
		"a gap of no kind": func(a *Adaptive) { a.Calendar.Gaps[0].Kind = 9 },
	} {
		a := throughWeeks(1)
		if _, err := Load(a.Save()); err != nil {
			t.Fatal(err)
		}
		damage(a)
		if _, err := Load(a.Save()); err == nil {
			t.Errorf("%s was loaded", name)
		}
	}
	saved := NewAdaptive().Save()
	for _, wrong := range [][]byte{saved[1:], append(saved, 0)} {
		if _, err := Load(wrong); err == nil {
			t.Errorf("%d bytes were loaded, for %d", len(wrong), len(saved))
		}
	}
}
