package backtest

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"cotail/internal/engine"
	"cotail/internal/marketdata"
)

// exponential scores forecasts of exponential losses at p = 1%. They are for a mean of
// 1, and tick gives each loss its time and its true mean.
func exponential(seed uint64, n int, tick func(i int) (at time.Duration, mean float64)) *Scorer {
	s, rng := NewScorer(0.01), rand.New(rand.NewPCG(seed, 0))
	for i := range n {
		at, mean := tick(i)
		s.Add(Outcome{Time: int64(at), X: mean * rng.ExpFloat64(), VaR: math.Log(100), ES: math.Log(100) + 1, MES: math.NaN()})
	}
	return s
}

func daily(mean float64) func(int) (time.Duration, float64) {
	return func(i int) (time.Duration, float64) { return time.Duration(i+i/5*2) * 24 * time.Hour, mean }
}

func findingOf(s *Scorer) string {
	return Result{Pair: marketdata.Pair{XName: "a"}, Settings: engine.DefaultSettings(1000), Score: s.Score()}.Finding()
}

func TestFZ0IsLeastForTheTrueForecasts(t *testing.T) {
	mean := func(valueAtRisk, shortfall float64) (sum float64) {
		const n = 100_000
		for i := range n {
			sum += FZ0(-math.Log((float64(i)+0.5)/n), valueAtRisk, shortfall, 0.01) / n
		}
		return sum
	}
	v := math.Log(100)
	best := mean(v, v+1)
	if math.Abs(best-math.Log(v+1)) > 1e-3 {
		t.Errorf("the true forecasts score %v, want the log of the shortfall", best)
	}
	for _, off := range [][2]float64{{0.3, 0}, {-0.3, 0}, {0, 0.5}, {0, -0.5}} {
		if got := mean(v+off[0], v+1+off[1]); got <= best {
			t.Errorf("forecasts off by %v score %v, and the true ones %v", off, got, best)
		}
	}
	if !math.IsNaN(FZ0(1, 0, 0, 0.01)) {
		t.Error("a shortfall of 0 has a score")
	}
}

func TestTheDynamicQuantileTestIsItsRegression(t *testing.T) {
	const n, p = 400, 0.05
	rng, hits := rand.New(rand.NewPCG(1, 1)), make([]float64, n)
	x := mat.NewDense(n-hitLags, regressors, nil)
	var small, large dynamicQuantile
	for i := range hits {
		valueAtRisk := 1 + rng.Float64()
		hits[i] = float64(one(rng.Float64() < 0.08)) - p
		small.add(hits[i], valueAtRisk*1e-6)
		large.add(hits[i], valueAtRisk*1e9)
		if i >= hitLags {
			x.SetRow(i-hitLags, append([]float64{1, valueAtRisk}, hits[i-hitLags:i]...))
		}
	}
	var coefficients, fitted mat.VecDense
	if err := coefficients.SolveVec(x, mat.NewVecDense(n-hitLags, hits[hitLags:])); err != nil {
		t.Fatal(err)
	}
	fitted.MulVec(x, &coefficients)
	want := distuv.ChiSquared{K: regressors}.Survival(mat.Dot(&fitted, &fitted) / (p * (1 - p)))
	if !near(small.pValue(p), want) || !near(large.pValue(p), want) {
		t.Errorf("got %v and %v, want %v", small.pValue(p), large.pValue(p), want)
	}
	// With no breach and one value at risk, only the constant is left.
	if got, want := scoreOf(strings.Repeat(".", 40)).DQP, math.Erfc(math.Sqrt(36*0.1/0.9/2)); !near(got, want) {
		t.Errorf("without breaches, got %v, want %v", got, want)
	}
}

func TestTheGapInFZ0IsTestedAtItsLevel(t *testing.T) {
	rng, byChance, found := rand.New(rand.NewPCG(2, 2)), 0, 0
	for range 200 {
		a, zero, worse, noise := make([]float64, 1000), make([]float64, 1000), make([]float64, 1000), 0.0
		for i := range a {
			noise = 0.6*noise + rng.NormFloat64() // a test that assumed independence would reject a third
			a[i], worse[i] = noise, 0.4
		}
		a[7] = math.NaN()
		_, p := dieboldMariano(a, zero)
		byChance += one(p < Significance)
		gap, p := dieboldMariano(a, worse)
		found += one(gap < 0 && p < Significance)
	}
	if byChance < 3 || byChance > 20 || found < 190 {
		t.Errorf("of 200, %d gaps were found by chance and %d real ones", byChance, found)
	}
}

func TestTheTrafficLightHasBaselsZones(t *testing.T) {
	for breaches, want := range map[int]Zone{0: Green, 4: Green, 5: Yellow, 9: Yellow, 10: Red} {
		hits := make([]bool, 1000)
		for i := range 12 {
			hits[749-i] = true // just too old to count
		}
		for i := range breaches {
			hits[999-i] = true
		}
		if got := trafficLight(hits, 0.01); got != (TrafficLight{want, 250, breaches, Red, 12}) {
			t.Errorf("%d breaches: got %+v", breaches, got)
		}
	}
}

func TestTheFindingLeadsWithTheWorstFault(t *testing.T) {
	const day = 24 * time.Hour
	sessions := func(i int) (time.Duration, float64) {
		summer := time.Duration(i/700%2) * time.Hour
		return time.Duration(i/7)*day + time.Duration(i%7+14)*time.Hour - summer, []float64{0.7, 1.7}[one(i%7 == 0)]
	}
	allDay := func(i int) (time.Duration, float64) {
		return time.Duration(i) * time.Hour, []float64{0.9, 3}[one(i%24 == 13)]
	}
	storms := func(i int) (time.Duration, float64) {
		return time.Duration(i) * day, []float64{0.6, 1.6}[one(i%1000 < 200)]
	}
	lately := func(i int) (time.Duration, float64) {
		return time.Duration(i) * day, []float64{1, 100}[one(i > 9750 && i%16 == 0)]
	}
	for want, tick := range map[string]func(int) (time.Duration, float64){
		"% of opening ticks, and on":              sessions,
		"% of ticks in the hour from 13:00 UTC":   allDay,
		"ticks with the highest volatility":       storms,
		"The Basel traffic light is red":          lately,
		"times, significantly more than the 100.": daily(1.3),
		"times, in line with the 100.":            daily(1),
	} {
		finding := findingOf(exponential(3, 10_000, tick))
		if first, _, _ := strings.Cut(finding, " In all, "); !strings.Contains(first, want) {
			t.Errorf("got %q, want it to lead with %q", finding, want)
		}
	}
	if groups := exponential(3, 7000, sessions).Score().ByTime; len(groups) != 7 || groups[6].Name != "hour 7" || groups[6].Forecasts != 999 {
		t.Errorf("summer time moved the hours: %+v", groups)
	}
	if groups := exponential(3, 1000, daily(1)).Score().ByTime; groups != nil {
		t.Errorf("daily ticks have times of day: %+v", groups)
	}
}

func TestTrueForecastsAreSeldomFaulted(t *testing.T) {
	faulted := 0
	for seed := range uint64(100) {
		faulted += one(strings.Contains(findingOf(exponential(seed, 3000, daily(1))), " In all, "))
	}
	if faulted > 8 {
		t.Errorf("%d of 100 were faulted", faulted)
	}
}
