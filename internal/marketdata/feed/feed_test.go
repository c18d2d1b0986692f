package feed_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"cotail/internal/marketdata"
	"cotail/internal/marketdata/feed"
	"cotail/internal/marketdata/pricefile"
)

func TestTicksComeInOrderOfTime(t *testing.T) {
	pairs := []marketdata.Pair{
		{Name: "a", Times: []int64{2, 3, 9}, X: []float64{1, 2, 3}, Y: []float64{4, 5, 6}},
		{Name: "empty"},
		{Name: "b", Times: []int64{1, 3}, X: []float64{7, 8}, Y: []float64{9, 0}},
	}
	var got []string
	for tick := range feed.Ticks(pairs, true) {
		got = append(got, fmt.Sprint(tick.Time.UnixNano(), tick.Pair, tick.X, tick.Y, tick.WarmUp))
	}
	want := []string{"1b7 9 true", "2a1 4 true", "3a2 5 true", "3b8 0 true", "9a3 6 true"}
	if !slices.Equal(got, want) || feed.Count(pairs) != len(want) {
		t.Errorf("got %q and a count of %d, want %q", got, feed.Count(pairs), want)
	}
}

func TestPricesComeInOrderOfTime(t *testing.T) {
	series := []*marketdata.Series{
		{Series: pricefile.Series{Name: "a", Kind: pricefile.Prices, Times: []int64{2, 3}, Values: []float64{10, 11}}},
		{Series: pricefile.Series{Name: "b", Kind: pricefile.Prices, Times: []int64{1, 3}, Values: []float64{20, 21}}},
	}
	var got []string
	for p := range feed.Prices(series) {
		got = append(got, fmt.Sprint(p.Time, p.Symbol, p.Value))
	}
	want := []string{"1b20", "2a10", "3a11", "3b21"}
	if n, err := feed.CountPrices(series); !slices.Equal(got, want) || n != len(want) || err != nil {
		t.Errorf("got %q and a count of %d, %v; want %q", got, n, err, want)
	}
	series[1].Name = strings.Repeat("b", 201)
	if _, err := feed.CountPrices(series); err == nil {
		t.Error("a name that the service would reject is accepted")
	}
}
