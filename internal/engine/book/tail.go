package book

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"cotail/estimators"
	"cotail/window"
)

// exceedances appends the slots of the ticks on which a full tracker's X was
// beyond its threshold, and returns that threshold too. The tracker must have
// taken every tick of the book. There are none in a degenerate tail.
func (b *Book) exceedances(t *estimators.Tracker, slots []int) ([]int, float64) {
	margin, _ := t.Window().Margins()
	tick := b.history.ticks - int64(t.Window().Len())
	for p := range t.Window().Points() {
		if p.X > margin.Threshold && margin.Threshold > 0 {
			slots = append(slots, b.history.slot(tick))
		}
		tick++
	}
	return slots, margin.Threshold
}

// exceedancesChanged reports whether a tracker's last tick may have changed them.
func exceedancesChanged(t *estimators.Tracker, threshold *float64) bool {
	_, _, swapped := t.Window().Swap(window.Exceedances)
	margin, _ := t.Window().Margins()
	return swapped || margin.Threshold != *threshold
}

// shares divides the shortfall among the holdings.
//
// With the book's loss as X and a holding's as Y, the ratios Θ = Y/X of a tick add
// up to 1 over the holdings. So do their means over the book's exceedances.
type shares struct {
	outdated  bool
	threshold float64
	slots     []int
	inverses  []float64 // of the book's return in each slot
	ratios    []float64 // mean Θ of each holding, for a weight of 1
}

func (b *Book) updateShares() {
	p := &b.portfolio
	s := &p.shares
	if !s.outdated {
		return
	}
	s.outdated = false
	s.slots, s.threshold = b.exceedances(p.tracker(), s.slots[:0])
	s.inverses = s.inverses[:0]
	for _, slot := range s.slots {
		s.inverses = append(s.inverses, 1/p.returns[slot])
	}
	s.ratios = s.ratios[:0]
	for i := range p.holdings {
		sum := 0.0
		if h := &p.holdings[i]; h.asset != nil {
			for j, slot := range s.slots {
				sum += h.asset.returns[slot] * s.inverses[j]
			}
		}
		s.ratios = append(s.ratios, sum/float64(len(s.slots)))
	}
}

// coVaRLevel makes the what-if's bad case a one-in-ten loss.
const coVaRLevel = 0.9

// whatIf is how the book follows a fall of X.
//
// Far out, the ratio Θ of the book's loss to that of X does not depend on how far
// X falls. So its distribution over X's exceedances, times a chosen fall, is that
// of the book's loss.
type whatIf struct {
	outdated       bool
	threshold      float64
	slots          []int
	ratios         []float64
	mean, quantile float64 // of Θ
}

func (b *Book) updateWhatIf() {
	w := &b.portfolio.whatIf
	if !w.outdated {
		return
	}
	w.outdated = false
	w.slots, w.threshold = b.exceedances(b.x.tracker(), w.slots[:0])
	w.mean, w.quantile = math.NaN(), math.NaN()
	if len(w.slots) == 0 {
		return
	}
	w.ratios = w.ratios[:0]
	for _, slot := range w.slots {
		w.ratios = append(w.ratios, b.portfolio.returns[slot]/b.x.returns[slot])
	}
	slices.Sort(w.ratios)
	w.mean, w.quantile = stat.Mean(w.ratios, nil), stat.Quantile(coVaRLevel, stat.Empirical, w.ratios, nil)
}
