package study

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"cotail/estimators"
)

func run(t *testing.T, p Plan) Result {
	t.Helper()
	r, err := Run(t.Context(), p, func(int) {})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// usual is the study that "monitor study" makes, at the default k alone.
var usual = sync.OnceValues(func() (Result, error) {
	p := Plan{Seed: 1, Runs: 1000, N: 1000, Models: Models()}
	designs := slices.DeleteFunc(p.designs(), func(d Design) bool { return d.K != 100 || d.KAlpha > 100 })
	return p.run(context.Background(), designs, func(int) {})
})

func experiments(t *testing.T) (linear, student, heavy Experiment) {
	t.Helper()
	r, err := usual()
	if err != nil {
		t.Fatal(err)
	}
	return r.Experiments[0], r.Experiments[1], r.Experiments[2]
}

func TestTDCAgreesWithAnIndependentImplementation(t *testing.T) {
	linear, student, _ := experiments(t)
	for _, want := range []struct {
		e               Experiment
		estimator       Estimator
		kAlpha          int
		truth, mean, sd float64
	}{
		{linear, Empirical, 0, 0.4096, 0.498, 0.049},
		{linear, KnownAlpha, 0, 0.4096, 0.492, 0.008},
		{linear, HillAlpha, 100, 0.4096, 0.490, 0.033},
		{student, Empirical, 0, 0.63, 0.688, 0.047},
		{student, KnownAlpha, 0, 0.63, 0.615, 0.036},
		{student, HillAlpha, 100, 0.63, 0.671, 0.037},
	} {
		got := want.e.Cell(Design{TDC, want.estimator, estimators.Raw, 100, want.kAlpha})
		// Three standard errors of the difference of two studies, and the rounding.
		const rounding = 0.0005
		ofMean, ofSD := 3*want.sd*math.Sqrt(2.0/1000)+rounding, 3*want.sd/math.Sqrt(1000)+rounding
		if math.Abs(got.Truth-want.truth) > rounding || math.Abs(float64(got.Mean)-want.mean) > ofMean || math.Abs(float64(got.SD)-want.sd) > ofSD {
			t.Errorf("%s, %s: got %.4f ± %.4f for %.4f, want %.3f ± %.3f for %.4f",
				want.e.Model.Name, want.estimator, got.Mean, got.SD, got.Truth, want.mean, want.sd, want.truth)
		}
	}
}

func TestIntervalsCoverTheEstimatorsOwnMean(t *testing.T) {
	linear, student, _ := experiments(t)
	checked := 0
	for _, e := range []Experiment{linear, student} {
		for _, c := range e.Cells {
			if c.Estimator == Empirical {
				continue
			}
			if checked++; !(0.91 <= c.CoversMean && c.CoversMean <= 0.99) {
				t.Errorf("%s, %+v: covers %.3f", e.Model.Name, c.Design, c.CoversMean)
			}
		}
	}
	if checked != 2*4*4 {
		t.Errorf("checked %d cells, want 4 figures by 4 estimators in 2 models", checked)
	}
}

func TestOnlyTheQuasiSpectralExpectationHasAVarianceInTheHeavyModel(t *testing.T) {
	_, _, heavy := experiments(t)
	known := heavy.Cell(Design{CTE, KnownAlpha, estimators.Raw, 100, 0})
	empirical := heavy.Cell(Design{CTE, Empirical, estimators.Raw, 100, 0})
	if !(known.WorstShare < 0.03 && empirical.WorstShare > 0.2 && empirical.SD > 100*known.SD) {
		t.Errorf("sd %.3f and %.3f, of which one run makes %.3f and %.3f", known.SD, empirical.SD, known.WorstShare, empirical.WorstShare)
	}
}

func TestTheModelsDrawWhatTheirFormulasSay(t *testing.T) {
	const n = 400_000
	for _, m := range Models()[:2] {
		rng, x, y := rand.New(rand.NewPCG(1, 1)), make([]float64, n), make([]float64, n)
		for i := range x {
			x[i], y[i] = m.draw(rng)
		}
		sample, err := estimators.NewSample(x, y)
		if err != nil {
			t.Fatal(err)
		}
		fit, err := sample.Fit(estimators.Options{K: n * tailProbability, Alpha: m.Alpha})
		if err != nil {
			t.Fatal(err)
		}
		// The linear model's noise has not quite faded at 1%, and adds 0.025 to the cte.
		e := fit.Estimate()
		if mes := e.CTEEmpirical * e.UX; math.Abs(mes/m.mes-1) > 0.025 || math.Abs(e.CTE-m.cte) > 0.03 {
			t.Errorf("%s: mes %.3f and cte %.3f, want %.3f and %.3f", m.Name, mes, e.CTE, m.mes, m.cte)
		}
	}
}

func TestACellSummarizesItsDraws(t *testing.T) {
	nan := math.NaN()
	c := newCell(Design{Estimator: HillAlpha}, 1, []draw{{6, 4, nan}, {nan, nan, nan}, {1, 0, 2}, {2, 0.5, 3}, {3, 2, 4}})
	got := []float64{float64(c.Mean), float64(c.SD), float64(c.RMSE), float64(c.WorstShare), float64(c.CoversMean), float64(c.CoversTruth)}
	want := []float64{3, math.Sqrt(14.0 / 3), math.Sqrt(30.0 / 4), 9.0 / 14, 0.5, 0.5}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) || c.Missing != 1 || !slices.Equal(c.Draws, []float64{1, 2, 3, 6}) {
		t.Errorf("got %+v, want %v", c, want)
	}
}

func TestFiguresDependOnTheSeedAlone(t *testing.T) {
	lines := func(p Plan) string {
		var b strings.Builder
		if err := run(t, p).WriteJSON(&b); err != nil {
			t.Fatal(err)
		}
		return b.String()
	}
	all := lines(Plan{Seed: 1, Runs: 20, N: 200, Models: Models()})
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if !strings.Contains(all, lines(Plan{Seed: 1, Runs: 20, N: 200, Models: Models()[1:2]})) {
		t.Error("a model alone on one processor gave other figures")
	}
	other := lines(Plan{Seed: 2, Runs: 20, N: 200, Models: Models()})
	if strings.ReplaceAll(other, `"seed":2`, `"seed":1`) == all {
		t.Error("another seed gave the same figures")
	}
}

func TestACancelledStudyStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := Run(ctx, Plan{Runs: 10_000, N: 100_000, Models: Models()}, func(int) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
