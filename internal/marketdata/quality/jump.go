package quality

import (
	"math"
	"slices"
)

const (
	// nearRows is how far to each side a move's neighbours reach.
	nearRows = 20
	// unitFactor is the least step that no market makes, and a change of unit does.
	unitFactor = 30
)

// splitOdds gives the log odds, before any price is seen, that a row follows a
// split that the prices were not adjusted for, by new shares for one old. The
// figures are round: they put the line between splits and crashes in daily closes of US stocks.
var splitOdds = map[float64]float64{
	1.5: -9.5, 2: -8.5, 3: -9.5, 4: -9.5, 5: -9.5, 6: -10, 7: -10, 8: -10, 10: -9.5, 12: -10, 15: -10, 20: -10, 25: -10,
	1.0 / 2: -10.5, 1.0 / 3: -10, 1.0 / 4: -10, 1.0 / 5: -9.5, 1.0 / 6: -10, 1.0 / 7: -10, 1.0 / 8: -10,
	1.0 / 10: -9.5, 1.0 / 12: -10, 1.0 / 15: -10, 1.0 / 20: -10, 1.0 / 25: -10,
}

// Jumps returns the rows of positive prices that step by a factor of 30 or more,
// as when the unit changes, and those that are likelier a split than a crash.
func Jumps(prices []float64) (unitChanges, splits []int) {
	beforeChange := 0.0
	for i := 1; i < len(prices); i++ {
		from, to := prices[i-1], prices[i]
		switch {
		case to < 1.4*from && from < 1.4*to:
		case max(to/from, from/to) < unitFactor:
			if isSplit(prices, i) {
				splits = append(splits, i)
			}
		case to < 2*beforeChange && beforeChange < 2*to: // the way back is not a second change
			beforeChange = 0
		default:
			beforeChange = from
			unitChanges = append(unitChanges, i)
		}
	}
	return unitChanges, splits
}

func isSplit(prices []float64, i int) bool {
	const reach = 5
	// A crash has other large moves beside it, and a price that stood still is catching up.
	size := logDistance(prices[i-1], prices[i])
	for j := max(1, i-reach); j < min(len(prices), i+reach+1); j++ {
		if j != i && logDistance(prices[j-1], prices[j]) > size/3 {
			return false
		}
	}
	if i > reach && slices.Min(prices[i-reach-1:i]) == slices.Max(prices[i-reach-1:i]) {
		return false
	}
	move := MoveTo(prices, i)
	for ratio, odds := range splitOdds {
		near := logDistance(prices[i-1], prices[i]*ratio) < min(size/7, 0.1)
		if near && odds+move.Evidence(ratio) > 0 {
			return true
		}
	}
	return false
}

// A Move is a log return, and the scale of those around it.
type Move struct{ size, scale float64 }

// MoveTo returns the move to row i of positive prices. It must not be the first.
func MoveTo(prices []float64, i int) Move {
	const (
		medianOfT    = 0.765 // of the absolute value, with 3 degrees of freedom
		defaultScale = 0.01
	)
	var sizes []float64
	for j := max(1, i-nearRows); j < min(len(prices), i+nearRows+1); j++ {
		if j != i && prices[j] != prices[j-1] {
			sizes = append(sizes, logDistance(prices[j-1], prices[j]))
		}
	}
	move := Move{size: math.Log(prices[i]) - math.Log(prices[i-1]), scale: defaultScale}
	if len(sizes) > 0 {
		slices.Sort(sizes)
		move.scale = max(sizes[len(sizes)/2]/medianOfT, 1e-9)
	}
	return move
}

// Evidence is the log likelihood ratio of two accounts of a move: that a split
// or payout divided the price by factor, or that the market alone made it. The
// market's moves are taken as Student's t with 3 degrees of freedom.
func (m Move) Evidence(factor float64) float64 {
	logDensity := func(size float64) float64 {
		z := size / m.scale
		return -2 * math.Log1p(z*z/3)
	}
	return logDensity(m.size+math.Log(factor)) - logDensity(m.size)
}
