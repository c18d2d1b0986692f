package feed_test

import (
	"fmt"
	"slices"
	"testing"

	"cotail/internal/marketdata"
	"cotail/internal/marketdata/feed"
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
