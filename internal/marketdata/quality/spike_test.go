package quality_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"cotail/internal/marketdata/quality"
)

// walk returns prices from 100 whose log returns are normal with the given deviation.
func walk(seed uint64, n int, deviation float64) []float64 {
	random := rand.New(rand.NewPCG(seed, 1))
	prices, price := make([]float64, n), 100.0
	for i := range prices {
		price *= math.Exp(deviation * random.NormFloat64())
		prices[i] = price
	}
	return prices
}

// trades returns prices in cents that bounce between bid and ask, most of them equal to the one before.
func trades(n int) []float64 {
	random := rand.New(rand.NewPCG(2, 1))
	prices, bid, side := make([]float64, n), 2000, 0
	for i := range prices {
		switch u := random.Float64(); {
		case u < 0.001: // a sweep of the book
			bid += random.IntN(9) - 4
		case u < 0.05:
			bid += random.IntN(3) - 1
		case u < 0.3:
			side = 1 - side
		}
		prices[i] = float64(bid+side) / 100
	}
	return prices
}

func TestSpikes(t *testing.T) {
	for name, c := range map[string]struct {
		factors []float64 // by which the prices from index 100 are multiplied; the last holds to the end
		want    []int
	}{
		"none":                     {[]float64{1}, nil},
		"up":                       {[]float64{1.15, 1}, []int{100}},
		"down":                     {[]float64{0.85, 1}, []int{100}},
		"a misplaced point":        {[]float64{100, 1}, []int{100}},
		"the largest number":       {[]float64{1e305, 1}, []int{100}},
		"two, a price apart":       {[]float64{1.2, 1, 0.8, 1}, []int{100, 102}},
		"one after a split":        {[]float64{0.5, 0.5, 0.7, 0.5}, []int{102}},
		"a crash":                  {[]float64{0.8}, nil},
		"a crash and half a rally": {[]float64{0.8, 0.9}, nil},
		"a move that lasts two":    {[]float64{0.8, 0.8, 1}, nil},
	} {
		for market, prices := range map[string][]float64{"closes": walk(1, 200, 0.01), "trades": trades(200)} {
			for i := 100; i < len(prices); i++ {
				prices[i] *= c.factors[min(i-100, len(c.factors)-1)]
			}
			if got := quality.Spikes(prices); !slices.Equal(got, c.want) {
				t.Errorf("%s, in %s: dropped %v, want %v", name, market, got, c.want)
			}
		}
	}
}

func TestSpikeFilterSeldomHolds(t *testing.T) {
	for market, prices := range map[string][]float64{"closes": walk(1, 50_000, 0.01), "trades": trades(50_000)} {
		var filter quality.SpikeFilter
		held := 0
		for _, price := range prices {
			if _, hold := filter.Next(price); hold {
				held++
			}
		}
		if held > 5 {
			t.Errorf("held %d of %d %s", held, len(prices), market)
		}
	}
}

func TestSpikeFilterIsRestoredFromJSON(t *testing.T) {
	prices := walk(3, 300, 0.01)
	prices[1], prices[50], prices[120], prices[121] = 5e-324, 500, math.MaxFloat64, math.MaxFloat64
	var unbroken, restored quality.SpikeFilter
	for i, price := range prices {
		unbroken.Next(price)
		restored.Next(price)
		saved, err := json.Marshal(restored)
		if err != nil {
			t.Fatal(err)
		}
		restored = quality.SpikeFilter{}
		if err := json.Unmarshal(saved, &restored); err != nil || restored != unbroken {
			t.Fatalf("after price %d: restored %+v, want %+v; error %v", i, restored, unbroken, err)
		}
	}
}

func BenchmarkSpikeFilter(b *testing.B) {
	prices := trades(1 << 16)
	var filter quality.SpikeFilter
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		filter.Next(prices[i%len(prices)])
	}
}
