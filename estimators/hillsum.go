package estimators

import (
	"math"

	"cotail/estimators/internal/exactsum"
)

// hillSum is the sum of the logarithms of a series' largest values.
type hillSum struct {
	logs    exactsum.Sum
	squares *exactsum.Sum // of the logarithms; only to correct bias

	last, lastLog float64
}

func (h *hillSum) add(v, sign float64) {
	log := h.log(v)
	h.logs.Add(sign * log)
	if h.squares != nil {
		h.squares.Add(sign * log * log)
	}
}

func (h *hillSum) swap(entered, left float64) {
	h.add(entered, +1)
	h.add(left, -1)
}

// excess returns the sum of ln(v/threshold) over the count values, and that of
// its squares.
func (h *hillSum) excess(threshold float64, count int) (sum, squares float64) {
	logs, floor := h.logs.Value(), h.log(threshold)
	sum = logs - float64(count)*floor
	if h.squares != nil {
		squares = h.squares.Value() - floor*(logs+sum)
	}
	return sum, squares
}

// log is ln v, and 0 where there is none: the tail is then degenerate, and the
// sum goes unread until that value has left it.
//
// It remembers its last result, since in most swaps the value that enters was the
// threshold, or the one that leaves becomes it.
func (h *hillSum) log(v float64) float64 {
	if v <= 0 {
		return 0
	}
	if v != h.last {
		h.last, h.lastLog = v, math.Log(v)
	}
	return h.lastLog
}
