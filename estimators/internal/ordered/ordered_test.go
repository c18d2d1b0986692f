package ordered_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"cotail/estimators/internal/ordered"
)

func TestSetEqualsASortedSlice(t *testing.T) {
	for seed, draw := range []func(*rand.Rand, int) float64{
		func(rng *rand.Rand, _ int) float64 { return rng.NormFloat64() },
		func(rng *rand.Rand, _ int) float64 { return float64(rng.IntN(4)) }, // ties that span blocks
		func(_ *rand.Rand, step int) float64 { return float64(step) },
		func(_ *rand.Rand, step int) float64 { return -float64(step) },
	} {
		rng := rand.New(rand.NewPCG(uint64(seed), 0))
		set := ordered.New([]int{10, 3000}[seed%2])
		var sorted []float64
		for step := range 16_000 {
			// The size swells and ebbs, so that blocks split, merge and empty.
			if growing := step/4000%2 == 0; len(sorted) == 0 || (rng.IntN(5) > 0) == growing {
				v := draw(rng, step)
				i, _ := slices.BinarySearch(sorted, v)
				sorted = slices.Insert(sorted, i, v)
				set.Insert(v)
			} else {
				i := rng.IntN(len(sorted)) * rng.IntN(2)
				set.Delete(sorted[i])
				sorted = slices.Delete(sorted, i, i+1)
			}
			from := draw(rng, rng.IntN(step+1))
			below, _ := slices.BinarySearch(sorted, from)
			upTo, _ := slices.BinarySearch(sorted, math.Nextafter(from, math.Inf(1)))
			if set.Len() != len(sorted) || set.Below(from) != below || set.Above(from) != len(sorted)-upTo {
				t.Fatalf("case %d, step %d: wrong counts around %v", seed, step, from)
			}
			end, _ := slices.BinarySearch(sorted, from+1.5)
			if step%16 == 0 && !slices.Equal(slices.Collect(set.Between(from, from+1.5)), sorted[below:end]) {
				t.Fatalf("case %d, step %d: wrong values from %v", seed, step, from)
			}
		}
	}
}
