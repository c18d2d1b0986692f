package humanize

import (
	"math"

	"cotail/window"
)

// Move is what an extreme in a tail is called: "loss", "gain" or "move".
func Move(t window.Tail) string {
	switch t {
	case window.Lower:
		return "loss"
	case window.Upper:
		return "gain"
	default:
		return "move"
	}
}

// SimpleMove turns a move into a tail, which is a log return with the tail's
// direction positive, into a share of the price: a loss of 0.0341 is one of 3.35%.
// A move of either sign has no one such share, and is returned as it is.
func SimpleMove(t window.Tail, move float64) float64 {
	switch t {
	case window.Lower:
		return -math.Expm1(-move)
	case window.Upper:
		return math.Expm1(move)
	default:
		return move
	}
}
