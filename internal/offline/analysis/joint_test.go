package analysis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"cotail/estimators"
	"cotail/internal/marketdata"
	"cotail/internal/testkit/ticktest"
	"cotail/window"
)

// trio is a pair and a third series, c, that follows from X.
func trio(n int, third func(x float64) float64) (marketdata.Pair, marketdata.Aligned) {
	p := pairOf(n, func(rng *rand.Rand, _ int) (float64, float64) {
		x, y := ticktest.Market(rng, 0)
		return x, 3 * y
	})
	c := make([]float64, n)
	for i, x := range p.X {
		c[i] = third(x)
	}
	return p, marketdata.Aligned{Names: []string{"a", "b", "c"}, Times: p.Times, Returns: [][]float64{p.X, p.Y, c}}
}

func TestAConditionThatMovesWithXChangesNothing(t *testing.T) {
	pair, aligned := trio(1000, func(x float64) float64 { return 2 * x })
	s := usual
	s.Filter, s.Tails.Y = window.EWMA, window.Abs
	r, j := must(Analyze(pair, s))(t), must(analyzeJoint(aligned, 1, s))(t)
	got := []float64{j.Probability.QuasiSpectral, j.Probability.Empirical, j.Expectation.QuasiSpectral, j.Expectation.Empirical}
	want := []float64{r.TDC, r.TDCEmpirical, r.CTE, r.CTEEmpirical}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) || j.Note != "" {
		t.Errorf("got %v and %q, want %v", got, j.Note, want)
	}
	if !slices.Equal(j.Conditions, []string{"a", "c"}) || !slices.Equal(aligned.Names, []string{"a", "b", "c"}) {
		t.Errorf("the conditions are %v of %v", j.Conditions, aligned.Names)
	}
}

func TestANoteSaysWhyAJointFigureIsMissingOrRough(t *testing.T) {
	same := func(x float64) float64 { return x }
	for _, c := range []struct {
		want    string
		n, k    int
		third   func(float64) float64
		missing bool
	}{
		{"a and c were never extreme on the same tick", 1000, 0, func(x float64) float64 { return -x }, true},
		{"c has no usable tail", 1000, 0, func(float64) float64 { return 0 }, true},
		{"too few ticks", 10, 0, same, true},
		{"--k 200 is out of range for 100 ticks", 100, 200, same, true},
		{"held on only 10 ticks", 100, 0, same, false},
	} {
		_, aligned := trio(c.n, c.third)
		j := must(analyzeJoint(aligned, 1, with(estimators.Options{K: c.k})))(t)
		if !strings.Contains(j.Note, c.want) || math.IsNaN(j.Probability.QuasiSpectral) != c.missing {
			t.Errorf("got %+v, want %q", j, c.want)
		}
	}
}

func TestSeriesWithNoTimeInCommonCostOnlyTheJointEstimate(t *testing.T) {
	rng, table := rand.New(rand.NewPCG(1, 1)), []byte("date,a,early,late\n")
	for i := range 200 {
		x, y := ticktest.Market(rng, 0)
		row := "%s,%f,%f,\n"
		if i >= 100 {
			row = "%s,%f,,%f\n"
		}
		table = fmt.Appendf(table, row, time.Date(2020, 1, 1+i, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), x, y)
	}
	path := filepath.Join(t.TempDir(), "returns.csv")
	if err := os.WriteFile(path, table, 0o600); err != nil {
		t.Fatal(err)
	}
	h := must(marketdata.Load(t.Context(), []string{path}, marketdata.Options{}))(t)
	var results []Result
	for _, pair := range must(h.Pairs())(t) {
		results = append(results, must(Analyze(pair, usual))(t))
	}
	if err := AddJoint(results, h, nil); err != nil {
		t.Fatal(err)
	}
	if r := results[1]; r.N != 100 || r.Given != nil || !strings.HasPrefix(r.AllTargets.Note, "There is no joint estimate") {
		t.Errorf("got %d ticks and %+v", r.N, r.AllTargets)
	}
}
