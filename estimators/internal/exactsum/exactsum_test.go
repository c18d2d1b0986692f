package exactsum_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"cotail/estimators/internal/exactsum"
)

func TestTheSumIsThatOfThePresentTerms(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	var running exactsum.Sum
	var terms []float64
	for step := range 5000 {
		v := rng.NormFloat64()
		if rng.IntN(20) == 0 {
			v *= math.Pow(10, float64(rng.IntN(500)-250))
		}
		running.Add(v)
		if terms = append(terms, v); len(terms) > 10 {
			running.Add(-terms[0])
			terms = terms[1:]
		}

		var fresh exactsum.Sum
		exact, largest := new(big.Float).SetPrec(2200), 0.0
		for _, v := range slices.Backward(terms) {
			fresh.Add(v)
			exact.Add(exact, big.NewFloat(v))
			largest = max(largest, math.Abs(v))
		}
		want, _ := exact.Float64()
		if got := running.Value(); got != fresh.Value() || math.Abs(got-want) > 4e-15*largest {
			t.Fatalf("step %d: running sum %v, fresh sum %v, true sum %v", step, got, fresh.Value(), want)
		}
	}
}
