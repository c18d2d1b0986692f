package humanize

import "math"

// Money writes an amount with no currency: in whole units from 100 up, as
// "1,250,000", and to three significant digits below that.
func Money(amount float64) string {
	switch size := math.Abs(amount); {
	case math.IsNaN(amount):
		return Missing
	case size < 100 || size >= 1e18:
		return Figure(amount, 3)
	}
	return Count(int64(math.Round(amount)))
}
