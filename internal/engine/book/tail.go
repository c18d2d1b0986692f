package book

import (
	"iter"

	"cotail/estimators"
	"cotail/window"
)

// filtered yields the slot of each tick in a tracker's window, and X's loss on it
// in units of its volatility. The tracker must have taken every tick of the book.
func (b *Book) filtered(t *estimators.Tracker) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		tick := b.history.ticks - int64(t.Window().Len())
		for p := range t.Window().Points() {
			if tick >= b.history.oldest && !yield(b.history.slot(tick), p.X) {
				return
			}
			tick++
		}
	}
}

// newestFiltered is the last value of filtered, or 0 if there is none.
func newestFiltered(t *estimators.Tracker) float64 {
	p, _ := t.Window().Last()
	return p.X
}

// exceedances are the ticks on which a full tracker's X was beyond its threshold.
// There are none in a degenerate tail.
type exceedances struct {
	current   bool // slots is up to date
	threshold float64
	slots     []int
}

// follow notes whether the tracker's last tick may have changed them.
func (e *exceedances) follow(t *estimators.Tracker) {
	_, _, swapped := t.Window().Swap(window.Exceedances)
	margin, _ := t.Window().Margins()
	e.current = e.current && !swapped && margin.Threshold == e.threshold
}

// updateExceedances finds them again if they may have changed, and reports so.
func (b *Book) updateExceedances(e *exceedances, t *estimators.Tracker) bool {
	if e.current {
		return false
	}
	margin, _ := t.Window().Margins()
	*e = exceedances{current: true, threshold: margin.Threshold, slots: e.slots[:0]}
	for slot, z := range b.filtered(t) {
		if z > e.threshold && e.threshold > 0 {
			e.slots = append(e.slots, slot)
		}
	}
	return true
}
