package analysis

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheEmpiricalPathCountsJointRanks(t *testing.T) {
	got := empiricalPath([]float64{4, 3, 2, 1}, []float64{3, 1, 4, 2})
	if want := []float64{0, 1.0 / 2, 2.0 / 3, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestThePlateauIsTheFirstFlatStretch(t *testing.T) {
	ramp, stepped := make([]float64, 1000), make([]float64, 1000)
	for i := range ramp {
		k := float64(i + 1)
		ramp[i] = math.Abs(math.Mod(k, 100) - 50)
		stepped[i] = min(k, 100)/100 + max(k-300, 0)/7000 // flat from 100 to 300
	}
	// A run is 31 points, so the first that is all but flat has its middle near 115.
	if got := plateau(stepped, 500); got < 105 || got > 121 {
		t.Errorf("got k = %d", got)
	}
	if tooFar, none := plateau(stepped, 100), plateau(ramp, 1000); tooFar != 0 || none != 0 {
		t.Errorf("got %d beyond the limit and %d with no flat stretch, want 0", tooFar, none)
	}
}

// The largest 5% are the exact quantiles of a Pareto tail, and what lies below
// falls away slowly, which makes Hill's estimate worse with every step.
func TestTheSuggestedKAlphaStaysInTheParetoPartOfTheTail(t *testing.T) {
	for _, n := range []int{1000, 20_000} {
		pair := pairOf(n, func(_ *rand.Rand, tick int) (float64, float64) {
			p := (float64(tick) + 0.5) / float64(n)
			x := -math.Pow(p, -1.0/3) * math.Exp(-10*max(p-0.05, 0))
			return x, x
		})
		if got := must(Analyze(pair, usual))(t).Suggested.KAlpha; got < n/100 || got > n*8/100 {
			t.Errorf("of %d, got k_α = %d", n, got)
		}
	}
}

func TestNothingIsSuggestedWithoutATail(t *testing.T) {
	pair := pairOf(500, func(*rand.Rand, int) (float64, float64) { return 0, 0 })
	if got := must(Analyze(pair, usual))(t).Suggested; got != (Suggestion{}) {
		t.Errorf("got %v", got)
	}
}
