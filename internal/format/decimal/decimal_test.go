package decimal_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"cotail/internal/format/decimal"
)

func TestEveryFloatReadsBack(t *testing.T) {
	check := func(v float64) {
		text := decimal.Append(nil, v)
		if got, err := strconv.ParseFloat(string(text), 64); err != nil || got != v || !json.Valid(text) {
			t.Fatalf("%v became %s", v, text)
		}
	}
	rng := rand.New(rand.NewPCG(1, 0))
	for range 300_000 {
		check(rng.NormFloat64() * math.Pow10(rng.IntN(12)-9))
	}
	// Around the powers of two and ten, the count of places changes.
	for power := -24; power < 6; power++ {
		for _, edge := range []float64{math.Pow10(power), math.Ldexp(1, power), 2e-6} {
			for steps := -200; steps <= 200; steps++ {
				check(math.Float64frombits(uint64(int(math.Float64bits(edge)) + steps)))
			}
		}
	}
}

func TestRoundFiguresStayShort(t *testing.T) {
	for _, want := range []string{"0", "1", "-3", "0.59", "0.01", "0.1", "-0.000012", "2.5", "1.00000001", "0.123456789012345", "12.5", "1e-07"} {
		v, _ := strconv.ParseFloat(want, 64)
		if got := string(decimal.Append([]byte("x"), v)); got != "x"+want {
			t.Errorf("got %s, want x%s", got, want)
		}
	}
}
