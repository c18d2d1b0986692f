package window

import (
	"math"
	"slices"

	"cotail/topk"
)

// A Margin is the order statistics of one series in a full window, in filtered
// units.
type Margin struct {
	Threshold     float64 // the (K+1)-th largest value
	Smallest      float64 // the K-th largest
	HillThreshold float64 // the (KAlpha+1)-th largest
	Largest       float64
}

// ranking tracks the K and the KAlpha largest of one series. The set with the
// smaller k holds only the top of the other, so few ticks reach it.
type ranking struct {
	sets        []*topk.Set
	exceed, fit int // which sets have k = K and k = KAlpha
	margin      Margin

	swaps   [2]topk.Change // of the last tick, in the first few sets
	swapped int            // in how many

	values []float64 // a ring, indexed by tick number
	size   topk.ID

	// Most ticks are so far below the threshold that they are left out of the sets.
	floor                  float64 // a value under it is left out
	omitted, omittedBefore float64 // the largest left out on this lap of the ring, and on the last
	room                   int     // how many ticks the sets hold before those under the floor are taken out
}

// floorShare is the share of the threshold under which a tick is left out of the
// sets. If the threshold later falls that far, one pass over the window adds more.
const floorShare = 0.8

func unchanged() topk.Change { return topk.Change{Entered: topk.None, Left: topk.None} }

func newRanking(c Config, ring int) ranking {
	ks := slices.Compact([]int{max(c.K, c.KAlpha), min(c.K, c.KAlpha)})
	r := ranking{
		exceed: slices.Index(ks, c.K), fit: slices.Index(ks, c.KAlpha),
		values: make([]float64, ring), size: topk.ID(c.Size),
		margin: Margin{Largest: math.Inf(-1)},
		floor:  math.Inf(-1), omitted: math.Inf(-1), omittedBefore: math.Inf(-1),
	}
	size := min(ks[0]*9/4+16, c.Size)
	r.room = size
	for _, k := range ks {
		r.sets = append(r.sets, topk.New(k, size, ring))
		size = k
	}
	return r
}

func (r *ranking) value(id topk.ID) float64 { return r.values[slot(id, len(r.values))] }

// slide adds the tick numbered id, and drops the one that it pushes out of the
// window. It reports whether any order statistic moved.
func (r *ranking) slide(id topk.ID, value float64) bool {
	i := slot(id, len(r.values))
	r.values[i] = value
	if i == 0 {
		r.omitted, r.omittedBefore = math.Inf(-1), r.omitted
	}
	step := topk.Change{Entered: id, Left: id - r.size}
	if value < r.floor {
		step.Entered = topk.None
		if value > r.omitted {
			r.omitted = value
		}
	}
	if held, _ := r.sets[0].Holds(step.Left); !held {
		step.Left = topk.None
	}
	r.swapped = 0
	if r.sets[0].Len() >= r.room && step.Left == topk.None && step.Entered != topk.None {
		r.prune(id)
	}
	return step != unchanged() && r.rerank(step, id)
}

func (r *ranking) rerank(step topk.Change, newest topk.ID) bool {
	outer := r.sets[0]
	was := outer.Threshold()
	for _, set := range r.sets {
		step = r.apply(set, step)
		if step == unchanged() {
			break
		}
		r.swaps[r.swapped] = step
		r.swapped++
	}
	now := outer.Threshold()
	if now == was && r.swapped == 0 {
		return false
	}
	if math.IsNaN(now) || now <= r.omitted || now <= r.omittedBefore {
		r.admit(newest)
	}
	r.margin = Margin{
		Threshold:     r.sets[r.exceed].Threshold(),
		Smallest:      r.sets[r.exceed].Min(),
		HillThreshold: r.sets[r.fit].Threshold(),
		Largest:       r.largest(),
	}
	r.floor = floorUnder(outer.Threshold())
	return true
}

// largest returns the largest value after a tick. It has to search only when the
// largest has just left, which is about once a window.
func (r *ranking) largest() float64 {
	inner := len(r.sets) - 1
	switch c, swapped := r.swap(inner); {
	case r.swapped <= inner:
		return r.margin.Largest
	case swapped && r.value(c.Left) == r.margin.Largest:
		return r.sets[inner].Max()
	default:
		return max(r.margin.Largest, r.value(c.Entered))
	}
}

// swap returns what the last tick changed in one of the sets.
func (r *ranking) swap(set int) (c topk.Change, ok bool) {
	return r.swaps[set], set < r.swapped && r.swaps[set].Left != topk.None
}

func (r *ranking) apply(set *topk.Set, step topk.Change) topk.Change {
	switch {
	case step.Entered == topk.None:
		return set.Remove(step.Left)
	case step.Left == topk.None:
		return set.Insert(step.Entered, r.value(step.Entered))
	default:
		return set.Replace(step.Left, step.Entered, r.value(step.Entered))
	}
}

// admit takes in the largest of the ticks that were left out. None belongs in the top,
// as the threshold was above them all until this tick.
func (r *ranking) admit(newest topk.ID) {
	if math.IsInf(max(r.omitted, r.omittedBefore), -1) {
		return
	}
	outer, oldest, largest := r.sets[0], max(newest-r.size+1, 0), math.Inf(-1)
	for id := oldest; id <= newest; id++ {
		if held, _ := outer.Holds(id); !held {
			largest = max(largest, r.value(id))
		}
	}
	r.omitted, r.omittedBefore = math.Inf(-1), math.Inf(-1)
	for id := oldest; id <= newest; id++ {
		switch held, _ := outer.Holds(id); {
		case held:
		case r.value(id) >= floorUnder(largest):
			outer.Insert(id, r.value(id))
		default:
			r.omitted = max(r.omitted, r.value(id))
		}
	}
}

// prune takes out the ticks before newest that the floor has risen above, as it does
// while a window fills. If that frees little, the sets get more room.
func (r *ranking) prune(newest topk.ID) {
	outer := r.sets[0]
	for id := max(newest-r.size+1, 0); id < newest; id++ {
		if held, _ := outer.Holds(id); held && r.value(id) < r.floor {
			outer.Remove(id)
			r.omitted = max(r.omitted, r.value(id))
		}
	}
	r.room = max(r.room, outer.Len()*9/8+1)
}

func floorUnder(threshold float64) float64 {
	if threshold > 0 {
		return floorShare * threshold
	}
	return math.Inf(-1)
}

// slot is where a tick lies in a ring whose length is a power of two.
func slot(id topk.ID, length int) int { return int(id) & (length - 1) }
