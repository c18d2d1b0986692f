package window

import "cotail/topk"

// Joint returns how many of a full window's exceedances have Y above its threshold.
func (w *Window) Joint() int { return w.jointCount }

// updateJoint reclassifies the ticks that the last one may have made joint, or no
// longer joint. Before that tick, the threshold of Y was previous.
func (w *Window) updateJoint(previous float64) {
	for _, r := range [...]*ranking{&w.x, &w.y} {
		if c, ok := r.swap(r.exceed); ok {
			w.markJoint(c.Left, false)
			w.classify(c.Entered)
		}
	}
	// A tick that ties with the threshold is among the largest but not above it.
	if now := w.y.margin.Threshold; now != previous && w.y.margin.Smallest <= max(previous, now) {
		w.scratch = w.y.sets[w.y.exceed].AppendTop(w.scratch[:0], max(previous, now))
		for _, id := range w.scratch {
			w.classify(id)
		}
	}
}

func (w *Window) classify(id topk.ID) {
	_, exceeds := w.x.sets[w.x.exceed].Holds(id)
	w.markJoint(id, exceeds && w.y.value(id) > w.y.margin.Threshold)
}

func (w *Window) markJoint(id topk.ID, joint bool) {
	var now int8
	if joint {
		now = 1
	}
	was := &w.joint[slot(id, len(w.joint))]
	w.jointCount += int(now - *was)
	*was = now
}
