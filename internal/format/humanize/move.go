package humanize

import "cotail/window"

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
