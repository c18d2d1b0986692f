package calibrate

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"cotail/estimators"
	"cotail/internal/detector"
	"cotail/internal/marketdata/simulate"
	"cotail/window"
)

// A small part of the full study: some 150 alarms a cell, so 8% of noise.
func TestFalseAlarmsComeAsOftenAsAsked(t *testing.T) {
	t.Parallel()
	for _, study := range []AlarmStudy{
		{Dependences: []simulate.Dependence{gaussian(-0.5), clayton(0.5)}, Volatilities: Volatilities()[:1], Windows: []int{250}},
		{Dependences: []simulate.Dependence{studentT(0.3)}, Volatilities: Volatilities()[1:], Windows: []int{1000}},
		{Dependences: []simulate.Dependence{studentT(0.9)}, Volatilities: Volatilities()[:1], Windows: []int{1000}, Drop: true},
	} {
		study.Settings, study.Ticks, study.Seed = []float64{1000}, 150_000, 1
		spacings, err := study.Run(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range spacings {
			if ratio := s.Ratios[0][0]; ratio < 0.75 || ratio > 1.5 {
				t.Errorf("%s with %s:\n%s", name(s.Dependence), s.Volatility.Name, study.Markdown(spacings))
			}
		}
	}
}

func TestTheDetectorIsSoonerThanItsRivals(t *testing.T) {
	t.Parallel()
	study := DelayStudy{Changes: []Change{Changes()[1], Changes()[4]}, Runs: 50, Ticks: 150_000, Seed: 1}
	delays, err := study.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	table := study.Markdown(delays)
	for _, d := range delays {
		own, rival := d.Quantile(Detector, 0.5), min(d.Quantile(Correlation, 0.5), d.Quantile(EmpiricalTDC, 0.5))
		if own > 70 || own >= rival || rival > 120 || len(d.Ticks[Detector]) < 40 || !strings.Contains(table, "| "+name(d.Before)+" → ") {
			t.Fatal(table)
		}
	}
}

func TestTheTableIsWhatItsGeneratorFinds(t *testing.T) {
	t.Parallel()
	all, err := runTrials(t.Context(), []int{250}, 300_000)
	if err != nil {
		t.Fatal(err)
	}
	tried := all[0]
	// So few ticks place the limits for frequent alarms only.
	drift := tried.drift / float64(tried.ticks)
	for i := 9; i < 20; i++ {
		windows := float64(tried.ticks) / 250 / float64(tried.alarms[i])
		if got, want := detector.Lookup(drift, math.Log(drift*windows)), trialLimit(i); math.Abs(got-want) > 0.2 {
			t.Errorf("a limit of %.1f gave an alarm every %.2f windows, for which the table has %.2f; fit it again", want, windows, got)
		}
	}
}

func TestARowInvertsTheSpacings(t *testing.T) {
	exact := trial{ticks: 1e12, drift: 50e12}
	for i := range exact.alarms {
		exact.alarms[i] = int(exact.drift / 1000 / math.Exp(trialLimit(i)-0.5))
	}
	row, err := exact.row(1000)
	for i, limit := range row.Limits {
		if err != nil || row.Drift != 50 || math.Abs(limit-float64(i)-0.5) > 1e-6 {
			t.Fatalf("got %v, %v", row, err)
		}
	}
	if _, err := Table(t.Context(), 1000); err == nil {
		t.Error("1,000 ticks made a table")
	}
}

func TestTheRivalCorrelationIsOfTheLatestTicksAgainstTheRest(t *testing.T) {
	config := estimators.DefaultConfig(delayWindow).Config
	config.Filter = window.NoFilter
	w, err := window.New(config)
	if err != nil {
		t.Fatal(err)
	}
	r, rng := rivals{window: w}, rand.New(rand.NewPCG(1, 1))
	var xs, ys []float64
	var got float64
	for range 2345 {
		x := rng.NormFloat64()
		xs, ys = append(xs, x), append(ys, x+rng.NormFloat64())
		if got, _, err = r.push(x, ys[len(ys)-1]); err != nil {
			t.Fatal(err)
		}
	}
	fisher := func(from, to int) float64 { return math.Atanh(stat.Correlation(xs[from:to], ys[from:to], nil)) }
	if want := fisher(2345-125, 2345) - fisher(2345-1000, 2345-125); math.Abs(got-want) > 1e-9 {
		t.Errorf("got %g, want %g", got, want)
	}
}
