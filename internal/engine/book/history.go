package book

// A history numbers a book's ticks from 0, and keeps the times of the latest.
// Whatever else is kept for each tick is in a ring of the same length.
type history struct {
	oldest, ticks int64 // those kept are from oldest up to ticks
	times         []int64
}

func newHistory(length int) history { return history{times: make([]int64, length)} }

func (h *history) add(time int64) {
	h.times[h.slot(h.ticks)] = time
	h.ticks++
	h.oldest = max(h.oldest, h.ticks-int64(len(h.times)))
}

// slot is where a tick lies in the rings.
func (h *history) slot(tick int64) int { return int(tick % int64(len(h.times))) }

// newest is the last tick, or −1 if there is none.
func (h *history) newest() int64 { return h.ticks - 1 }

func (h *history) newRing() []float64 { return make([]float64, len(h.times)) }

// unroll returns what a ring holds of the ticks kept, oldest first.
func unroll[T any](h *history, ring []T) []T {
	values := make([]T, 0, h.ticks-h.oldest)
	for tick := h.oldest; tick < h.ticks; tick++ {
		values = append(values, ring[h.slot(tick)])
	}
	return values
}

// roll undoes unroll. Of more values than are kept it takes the newest.
func roll[T any](h *history, values []T) []T {
	ring := make([]T, len(h.times))
	for tick := h.oldest; tick < h.ticks; tick++ {
		ring[h.slot(tick)] = values[int64(len(values))-(h.ticks-tick)]
	}
	return ring
}
