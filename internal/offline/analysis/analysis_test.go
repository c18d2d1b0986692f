package analysis

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"cotail/estimators"
	"cotail/internal/format/nullable"
	"cotail/internal/marketdata"
	"cotail/internal/testkit/testenv"
	"cotail/internal/testkit/ticktest"
	"cotail/window"
)

var usual = Settings{Tails: window.Tails{X: window.Lower, Y: window.Lower}, Filter: window.NoFilter}

func with(o estimators.Options) Settings {
	s := usual
	s.Options = o
	return s
}

func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func pairOf(n int, feed ticktest.Feed) marketdata.Pair {
	p := marketdata.Pair{Name: "a/b", XName: "a", YName: "b"}
	p.Times, p.X, p.Y = ticktest.History(n, feed)
	return p
}

// following makes a feed whose X is a Pareto loss, and whose Y follows from it.
func following(alpha float64, y func(rng *rand.Rand, x float64) float64) ticktest.Feed {
	return func(rng *rand.Rand, _ int) (float64, float64) {
		x := math.Exp(rng.ExpFloat64() / alpha)
		return -x / 100, -y(rng, x) / 100
	}
}

func noisy(rng *rand.Rand, x float64) float64 { return x * (0.8 + 0.4*rng.Float64()) }

func TestThePapersSampleMatchesTheReference(t *testing.T) {
	files := []string{testenv.Shared(t, "data", "history", "sp500.csv"), testenv.Shared(t, "data", "history", "nasdaq.csv")}
	h := must(marketdata.Load(t.Context(), files, marketdata.Options{From: "2013-01-02", To: "2014-06-24"}))(t)
	pair := must(h.Pairs())(t)[0]
	text := must(os.ReadFile(testenv.Shared(t, "golden", "paper-sample.csv")))(t)
	rows := must(csv.NewReader(bytes.NewReader(text)).ReadAll())(t)
	if len(rows) != 17 {
		t.Fatalf("the reference has %d rows", len(rows))
	}
	for _, row := range rows[1:] {
		s := with(estimators.Options{K: must(strconv.Atoi(row[1]))(t), KAlpha: must(strconv.Atoi(row[2]))(t), Margins: estimators.Margins(row[3])})
		s.Tails = window.Tails{X: window.Abs, Y: window.Abs}
		var got map[string]any
		if err := json.Unmarshal(must(json.Marshal(must(Analyze(pair, s))(t)))(t), &got); err != nil {
			t.Fatal(err)
		}
		for i, name := range rows[0] {
			want, err := strconv.ParseFloat(row[i], 64)
			if v, _ := got[name].(float64); err != nil && got[name] != row[i] || math.Abs(v-want) > 1e-8*want {
				t.Errorf("%v: %s = %v, want %s", row[:4], name, got[name], row[i])
			}
		}
	}
}

func TestAnAnalysisOfTheLastTicksIsTheMonitorsEstimate(t *testing.T) {
	pair, c := pairOf(900, ticktest.Market), estimators.DefaultConfig(500)
	c.Tails.Y, c.Margins, c.CorrectBias = window.Upper, estimators.Raw, true
	tracker := must(estimators.NewTracker(c))(t)
	for i := range pair.X {
		if err := tracker.Push(pair.X[i], pair.Y[i]); err != nil {
			t.Fatal(err)
		}
	}
	o := estimators.Options{Margins: c.Margins, CorrectBias: true}
	r := must(Analyze(pair, Settings{Options: o, Tails: c.Tails, Filter: c.Filter, Last: 500}))(t)
	swept := r.ByK[slices.IndexFunc(r.ByK, func(e estimators.Estimate) bool { return e.K == 50 })]
	for f := range estimators.Fields() {
		want := f.Of(tracker.Estimate())
		for _, got := range []float64{f.Of(&r.Estimate), f.Of(&swept)} {
			if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-9*math.Abs(want) {
				t.Errorf("%s = %v, want %v", f.Name(), got, want)
			}
		}
	}
	if r.First.UnixNano() != 400 || r.Time.UnixNano() != 899 {
		t.Errorf("the ticks run from %v to %v", r.First, r.Time)
	}
}

func TestEachMisfitIsPutInWords(t *testing.T) {
	spiked := pairOf(2000, following(3, noisy))
	spiked.Y[7] = -50
	limited := usual
	limited.MaxReturn = 1
	for _, c := range []struct {
		want     string
		pair     marketdata.Pair
		settings Settings
	}{
		{"", pairOf(2000, following(3, noisy)), usual},
		{"Weak dependence", pairOf(2000, following(3, func(rng *rand.Rand, _ float64) float64 { return math.Exp(rng.ExpFloat64() / 3) })), usual},
		{"Unequal tails", pairOf(2000, following(3, func(_ *rand.Rand, x float64) float64 { return math.Sqrt(x) })), usual},
		{"Infinite mean", pairOf(2000, following(3, noisy)), with(estimators.Options{Alpha: 0.9})},
		{"The mean may be infinite", pairOf(200, following(1.4, noisy)), usual},
		{"Too few exceedances: with k = 10", pairOf(100, following(9, noisy)), usual},
		{"Too few exceedances for the tail index", pairOf(400, following(9, noisy)), with(estimators.Options{KAlpha: 8})},
		{"Degenerate tail: the largest values of b", pairOf(2000, following(3, func(*rand.Rand, float64) float64 { return 0 })), usual},
		{"Degenerate tail: the largest values of a", pairOf(2000, func(rng *rand.Rand, _ int) (float64, float64) { return 0, rng.NormFloat64() }), usual},
		{"Not yet Pareto", pairOf(8000, func(rng *rand.Rand, _ int) (float64, float64) {
			x := rng.NormFloat64()
			return x, x
		}), with(estimators.Options{KAlpha: 1500})},
		{"Outlier", spiked, usual},
		{"Left out: 1 tick", spiked, limited},
		{"p = 0.2 lies inside the sample", pairOf(2000, following(3, noisy)), with(estimators.Options{P: 0.2})},
		{"p = 1e-06 lies far beyond the sample", pairOf(2000, following(3, noisy)), with(estimators.Options{P: 1e-6})},
		{"Unequal scales", pairOf(2000, following(3, func(_ *rand.Rand, x float64) float64 { return 2 * x })), with(estimators.Options{Margins: estimators.Raw})},
	} {
		got := must(Analyze(c.pair, c.settings))(t).Cautions()
		if c.want == "" && len(got) > 0 || c.want != "" && (len(got) != 1 || !strings.HasPrefix(got[0], c.want)) {
			t.Errorf("got %q, want only %q", got, c.want)
		}
	}
}

func TestTooFewTicksAreBlamedOnTheirCause(t *testing.T) {
	pegged := pairOf(900, func(rng *rand.Rand, _ int) (float64, float64) { return rng.NormFloat64(), 0 })
	for want, change := range map[string]func(*Settings){
		"--max-return leaves 0 of 900": func(s *Settings) { s.MaxReturn = 1e-9 },
		"--window keeps 5":             func(s *Settings) { s.Last = 5 },
		"passes 0 of 900":              func(s *Settings) { s.Filter = window.EWMA },
	} {
		s := usual
		change(&s)
		if got := must(Analyze(pegged, s))(t).Finding(); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q in it", got, want)
		}
	}
}

func TestTheChecksAgreeInAnExactParetoTail(t *testing.T) {
	pair := pairOf(10_000, func(_ *rand.Rand, tick int) (float64, float64) {
		x := math.Pow((float64(tick)+0.5)/10_000, -0.25)
		return -x, -2 * x
	})
	var methods []string
	for _, c := range must(Analyze(pair, with(estimators.Options{Alpha: 4})))(t).Checks {
		methods = append(methods, c.Method)
		want := math.Pow(0.01, -0.25)
		for _, ratio := range []float64{float64(c.VaRX) / want, float64(c.ESX) / (want * 4 / 3), float64(c.MES) / (want * 8 / 3)} {
			if !(math.Abs(ratio-1) < 0.01) {
				t.Errorf("got %+v, want a value at risk of %.3f", c, want)
			}
		}
	}
	if !slices.Equal(methods, []string{"given", "hill", "corrected", "sample"}) {
		t.Errorf("got %v", methods)
	}
}

func TestTheAdviceDoesNotGainsayTheCautions(t *testing.T) {
	for corrected, want := range map[float64]bool{3: false, 6: true} {
		r := Result{
			Settings: with(estimators.Options{KAlpha: 250}), Suggested: Suggestion{K: 580, KAlpha: 340},
			Checks: []Check{{Alpha: 3}, {Alpha: nullable.Float(corrected)}},
		}
		if got := r.Advice(); !strings.Contains(got, "--k-alpha 340") || strings.Contains(got, "need a lower one") != want {
			t.Errorf("with a corrected index of %v, got %q", corrected, got)
		}
	}
}

func TestTheFindingCallsAHedgesShortfallAGain(t *testing.T) {
	hedged := pairOf(2000, func(rng *rand.Rand, _ int) (float64, float64) {
		x, y := ticktest.Market(rng, 0)
		return x, -y
	})
	if got := must(Analyze(hedged, usual))(t).Finding(); !strings.Contains(got, "no more often than chance") || !strings.Contains(got, "expect a gain of") {
		t.Errorf("got %q", got)
	}
}

func TestAwkwardHistoriesGiveCleanTextAndJSON(t *testing.T) {
	for name, feed := range ticktest.Feeds() {
		for _, n := range []int{0, 19, 20, 45, 51, 400} {
			for _, filter := range []window.Filter{window.NoFilter, window.EWMA} {
				s := usual
				s.Filter = filter
				r := must(Analyze(pairOf(n, feed), s))(t)
				var text strings.Builder
				WriteText(&text, []Result{r, r})
				must(json.Marshal(r))(t)
				if strings.Contains(text.String(), "NaN") || strings.Contains(text.String(), "%!") || n < 20 && r.Unfit == nil || n == 400 && r.Unfit != nil {
					t.Errorf("%s, %d ticks, filter %s:\n%s", name, n, filter, &text)
				}
			}
		}
	}
}
