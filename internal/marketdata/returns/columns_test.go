package returns_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"cotail/internal/marketdata/returns"
)

func TestColumnsEqualSteps(t *testing.T) {
	const every = 60
	random := rand.New(rand.NewPCG(1, 2))
	bars := returns.NewBars(every)
	var starts [2][]int64
	var closes [2]map[int64]float64
	for s, symbol := range []string{"x", "y"} {
		times, prices := make([]int64, 2000), make([]float64, 2000)
		at := int64(-5000)
		for i := range times {
			at += 20 * random.Int64N(int64(3+4*s)) // equal times, and intervals with no price
			times[i], prices[i] = at, 1+random.Float64()
			bars.Add(returns.Bar{Symbol: symbol, Time: at, Price: prices[i]})
		}
		closes[s] = map[int64]float64{}
		for _, row := range returns.BarRows(times, every) {
			start := returns.Start(times[row], every)
			starts[s] = append(starts[s], start)
			closes[s][start] = prices[row]
		}
	}
	common := returns.Common(starts[0], starts[1])

	var wantTimes []int64
	var want [2][]float64
	aligner := returns.Aligner{X: "x"}
	for _, interval := range bars.Close(math.MaxInt64) {
		row, _ := aligner.Next(interval)
		if len(row.Members) == 1 && !row.Members[0].First {
			wantTimes = append(wantTimes, row.Start)
			want[0], want[1] = append(want[0], row.Members[0].X), append(want[1], row.Members[0].Log)
		}
	}
	if len(wantTimes) < 100 || !slices.Equal(common[1:], wantTimes) {
		t.Fatalf("columns give %d ticks and steps %d, or their times differ", len(common)-1, len(wantTimes))
	}
	for s := range want {
		var prices []float64
		for _, start := range common {
			prices = append(prices, closes[s][start])
		}
		got := make([]float64, len(prices)-1)
		returns.Logs(got, prices)
		if !slices.Equal(got, want[s]) {
			t.Errorf("the returns of series %d differ", s)
		}
	}
}
