package window

import (
	"fmt"
	"math"

	"cotail/window/internal/filter"
)

// A Scale is the running size of one series' returns.
type Scale struct {
	Value float64 // mean absolute return, recent ones weighing more
	Seen  int     // non-zero returns so far, counted up to 30
}

func newScale(f Filter) filter.EWMA {
	if f == NoFilter {
		return filter.EWMA{Value: 1, Seen: filter.SeedReturns}
	}
	return filter.EWMA{}
}

// Check returns an error for returns that a [Window] would refuse.
func Check(x, y float64) error {
	if math.Abs(x) <= filter.LargestReturn && math.Abs(y) <= filter.LargestReturn {
		return nil
	}
	return refusal(x, y)
}

func refusal(x, y float64) error {
	return fmt.Errorf("the returns are %g and %g: each must be a finite number, at most %g in size", x, y, filter.LargestReturn)
}
