package estimators_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cotail/estimators"
	"cotail/internal/testkit/ticktest"
)

func newSample(tb testing.TB, x, y []float64) *estimators.Sample {
	tb.Helper()
	sample, err := estimators.NewSample(x, y)
	if err != nil {
		tb.Fatal(err)
	}
	return sample
}

func newFit(tb testing.TB, sample *estimators.Sample, o estimators.Options) *estimators.Fit {
	tb.Helper()
	fit, err := sample.Fit(o)
	if err != nil {
		tb.Fatal(err)
	}
	return fit
}

// awkwardFits calls check with the fits of many windows of awkward ticks, and
// what a plain sort makes of each.
func awkwardFits(t *testing.T, check func(fit *estimators.Fit, scaleX, scaleY float64, want *estimators.Estimate) []string) {
	t.Helper()
	for name, feed := range ticktest.Feeds() {
		for seed := range uint64(60) {
			rng := rand.New(rand.NewPCG(seed, 5))
			c := randomConfig(rng)
			tracker := newTracker(t, c)
			for tick := rng.IntN(300); tracker.Estimate() == nil; tick++ {
				x, y := feed(rng, tick)
				push(t, tracker, x, y)
			}
			state := tracker.State().State
			var x, y []float64
			for _, p := range state.Points {
				x, y = append(x, p.X), append(y, p.Y)
			}
			o := estimators.Options{K: c.K, KAlpha: c.KAlpha, Alpha: c.Alpha, Margins: c.Margins, P: c.P, CorrectBias: c.CorrectBias}
			want := reference(c, state)
			if found := check(newFit(t, newSample(t, x, y), o), state.ScaleX.Value, state.ScaleY.Value, &want); found != nil {
				t.Fatalf("%s, seed %d, %+v:\n%s", name, seed, c, strings.Join(found, "\n"))
			}
		}
	}
}

func TestASampleEqualsAPlainSort(t *testing.T) {
	awkwardFits(t, func(fit *estimators.Fit, scaleX, scaleY float64, want *estimators.Estimate) []string {
		return differences(new(fit.Estimate().Rescaled(scaleX, scaleY)), want)
	})
}

func TestTheGeneralEstimatorsReduceToTheEstimate(t *testing.T) {
	awkwardFits(t, func(fit *estimators.Fit, scaleX, scaleY float64, want *estimators.Estimate) []string {
		tail := fit.ConditionalTail(1)
		mean, err := fit.Expectation()
		if err != nil {
			return []string{err.Error()}
		}
		if m := fit.ExtremalDependence(); m < 0 || m > 0.5+1e-12 || math.IsNaN(m) != math.IsNaN(want.TDCEmpirical) {
			return []string{"the extremal dependence measure is out of range"}
		}
		got := fit.Estimate()
		got.TDC, got.TDCEmpirical = tail.QuasiSpectral, tail.Empirical
		got.CTE, got.CTEEmpirical = mean.QuasiSpectral, mean.Empirical
		return differences(new(got.Rescaled(scaleX, scaleY)), want)
	})
}

func TestASampleLeavesItsInputAloneAndHasDefaults(t *testing.T) {
	x, y, _ := uniformModel(500)
	wasX, wasY := slices.Clone(x), slices.Clone(y)
	got := newFit(t, newSample(t, x, y), estimators.Options{}).Options()
	if want := (estimators.Options{K: 50, KAlpha: 25, Margins: estimators.Scaled, P: 0.01}); got != want {
		t.Errorf("the defaults are %+v, want %+v", got, want)
	}
	if !slices.Equal(x, wasX) || !slices.Equal(y, wasY) {
		t.Error("the input changed")
	}
}

func TestBadInputIsAnErrorThatSaysWhich(t *testing.T) {
	three := []float64{1, 2, 3}
	sample := newSample(t, three, three)
	fit := newFit(t, sample, estimators.Options{})
	for want, err := range map[string]error{
		"at least 2 observations":              second(estimators.NewSample(three[:1], three[:1])),
		"y has 2 values and x has 3":           second(estimators.NewSample(three, three[:2])),
		"x[1] is NaN":                          second(estimators.NewSample([]float64{1, math.NaN(), 3}, three)),
		"y[2] is -Inf":                         second(estimators.NewSample(three, []float64{1, 2, math.Inf(-1)})),
		"k is 3: with 3 observations":          second(sample.Fit(estimators.Options{K: 3})),
		"k-alpha is -1":                        second(sample.Fit(estimators.Options{KAlpha: -1})),
		"p is 2":                               second(sample.Fit(estimators.Options{P: 2})),
		`"even" is no treatment`:               second(sample.Fit(estimators.Options{Margins: "even"})),
		"at least one target":                  second(fit.Probability(nil)),
		"the level of targets[0] is 0":         second(fit.Probability([]estimators.Target{{Values: three}})),
		"targets[0].Values has 0 values":       second(fit.Probability([]estimators.Target{{Level: 1}})),
		"given[1] has 2 values and x has 3":    second(fit.Expectation(three, three[:2])),
		"given[0] has 1 values and x has 3: t": second(fit.Probability([]estimators.Target{{Values: three, Level: 1}}, three[:1])),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func second[T any](_ T, err error) error { return err }

func TestValuesOfWildlyDifferentSizesGiveNoInfinity(t *testing.T) {
	x, y := []float64{1e-300, 1e-60, 2e-60, 3e-60, 1e61}, []float64{1, 2, 1e61, -1e61, 1e-320}
	for k := 1; k < len(x); k++ {
		for _, alpha := range []float64{0, 1e-3, 1 + 1e-15, 1e6} {
			e := newFit(t, newSample(t, x, y), estimators.Options{K: k, KAlpha: k, Alpha: alpha, P: 1e-9}).Estimate()
			for f := range estimators.Fields() {
				if math.IsInf(f.Of(&e), 0) {
					t.Errorf("k = %d, α = %g: %s is infinite", k, alpha, f.Name())
				}
			}
		}
	}
}

// The sample is the exact quantiles of a tail with γ = 1/4 and a bend of 0.1 at
// its threshold, so all error is bias.
func TestTheCorrectionRemovesMostOfTheBiasOfABentTail(t *testing.T) {
	const n, kAlpha, p = 100_000, 10_000, 0.001
	quantile := func(p float64) float64 { return math.Pow(p, -0.25) * math.Exp(-p) }
	x := make([]float64, n)
	for i := range x {
		x[i] = quantile((float64(i) + 0.5) / n)
	}
	sample := newSample(t, x, x)
	plain := newFit(t, sample, estimators.Options{KAlpha: kAlpha, P: p}).Estimate()
	corrected := newFit(t, sample, estimators.Options{KAlpha: kAlpha, P: p, CorrectBias: true}).Estimate()

	if math.Abs(plain.Alpha-1/0.3) > 0.01 || math.Abs(corrected.Alpha-4) > 0.06 || corrected.AlphaY != corrected.Alpha {
		t.Errorf("α is %.3f, and %.3f corrected (%.3f for Y); want 3.333 and 4", plain.Alpha, corrected.Alpha, corrected.AlphaY)
	}
	if before, after := plain.VaRX/quantile(p)-1, corrected.VaRX/quantile(p)-1; before < 0.1 || math.Abs(after) > 0.01 {
		t.Errorf("the value at risk is off by %.3f, and by %.3f corrected", before, after)
	}
}

func TestAnIntervalIsOpenWhereTheMeanMayBeInfinite(t *testing.T) {
	x, gains := make([]float64, 100), make([]float64, 100)
	for i := range x {
		x[i] = math.Pow(float64(i+1), -1/1.3)
		gains[i] = -x[i]
	}
	if e := newFit(t, newSample(t, x, x), estimators.Options{}).Estimate(); !(e.CTELo < e.CTE && e.MESLo < e.MES) || !math.IsNaN(e.CTEHi) || !math.IsNaN(e.MESHi) {
		t.Errorf("for losses: %+v", e)
	}
	if e := newFit(t, newSample(t, x, gains), estimators.Options{}).Estimate(); !(e.CTE < e.CTEHi && e.MES < e.MESHi) || !math.IsNaN(e.CTELo) || !math.IsNaN(e.MESLo) {
		t.Errorf("for a hedge: %+v", e)
	}
}

func BenchmarkFit(b *testing.B) {
	x, y, _ := uniformModel(1000)
	sample := newSample(b, x, y)
	for b.Loop() {
		newFit(b, sample, estimators.Options{})
	}
}
