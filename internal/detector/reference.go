package detector

import (
	"encoding/binary"
	"errors"
	"slices"

	"cotail/window"
)

// A Reference is the marks of a window's ticks, against which the next is ranked.
// A tick keeps the mark it got from the thresholds of its own time, so a step
// takes the same time whatever the size of the window. Only when a threshold has
// moved far, as it does after a halt, are all ticks marked anew.
type Reference struct {
	marks  []mark // a ring
	oldest int
	counts [len(bands)]histogram
	anchor [2]float64 // the thresholds when all were last marked; 0 if they must be again
	next   mark       // of the tick last weighed

	rise, fall margin
}

// maxMove is a factor that a threshold seldom moves by in a steady market.
const maxMove = 1.25

func movedFar(threshold, anchor float64) bool {
	return threshold > anchor*maxMove || anchor > threshold*maxMove
}

// NewReference returns the Reference for a window of so many ticks, with a filter.
func NewReference(size int, filter window.Filter) *Reference {
	rise, fall := marginsFor(filter)
	return &Reference{marks: make([]mark, size), rise: rise, fall: fall}
}

// Weigh sets e to the evidence in a tick that has yet to be pushed to w, and
// reports whether there is any. The window must be full, with positive thresholds.
func (r *Reference) Weigh(e *Evidence, w *window.Window, x, y float64) bool {
	marginX, marginY := w.Margins()
	ux, uy := marginX.Threshold, marginY.Threshold
	if movedFar(ux, r.anchor[0]) || movedFar(uy, r.anchor[1]) {
		r.fill(w, ux, uy)
	}
	point, _ := w.Standardize(x, y)
	m, closeness := place(point, ux, uy)
	r.next = m
	if m == 0 {
		return false
	}
	b, q := &bands[m.band()], r.counts[m.band()].rank(m.level())
	*e = Evidence{Rise: b.score(q), Fall: b.score(1 - q), Closeness: closeness, Extreme: m.band() > 0}
	return true
}

func (r *Reference) fill(w *window.Window, ux, uy float64) {
	for p := range w.Points() {
		r.next, _ = place(p, ux, uy)
		r.Accept()
	}
	r.anchor = [2]float64{ux, uy}
}

// Accept puts the tick last weighed in the place of the oldest.
func (r *Reference) Accept() {
	if old := r.marks[r.oldest]; old != 0 {
		r.counts[old.band()].add(old.level(), -1)
	}
	if r.next != 0 {
		r.counts[r.next.band()].add(r.next.level(), +1)
	}
	r.marks[r.oldest] = r.next
	r.oldest++
	if r.oldest == len(r.marks) {
		r.oldest = 0
	}
}

// Skip notes that the window took a tick that was not weighed. The next Weigh
// then marks all its ticks anew.
func (r *Reference) Skip() { r.anchor = [2]float64{} }

// Drift returns how far the sum of scores falls over one window of no change. It
// measures how much evidence a window holds, and so sets the limit.
func (r *Reference) Drift() float64 {
	drift := 0.0
	for i := range r.counts {
		drift += bands[i].drift * float64(r.counts[i].total)
	}
	return drift
}

// Together returns the share of the extreme ticks that have a positive closeness.
func (r *Reference) Together() float64 {
	var all, apart int32
	for i := 1; i < len(bands); i++ {
		all, apart = all+r.counts[i].total, apart+r.counts[i].below(levelZero)
	}
	return float64(all-apart) / float64(max(all, 1))
}

// Save returns the marks, oldest first, each as a little-endian uint16, and the
// thresholds when all were last marked. This is a stored format.
func (r *Reference) Save() (saved []byte, anchor [2]float64) {
	if r.anchor == anchor {
		return nil, anchor
	}
	saved = make([]byte, 0, 2*len(r.marks))
	for _, m := range slices.Concat(r.marks[r.oldest:], r.marks[:r.oldest]) {
		saved = binary.LittleEndian.AppendUint16(saved, uint16(m))
	}
	return saved, r.anchor
}

// Load takes what a Reference of the same size saved.
func (r *Reference) Load(saved []byte, anchor [2]float64) error {
	if len(saved) != 2*len(r.marks) {
		return errors.New("the detector's marks are not as many as the window's ticks")
	}
	for pair := range slices.Chunk(saved, 2) {
		r.next = mark(binary.LittleEndian.Uint16(pair))
		if r.next != 0 && (r.next.band() < 0 || r.next.band() >= len(bands)) {
			return errors.New("the detector has an impossible mark")
		}
		r.Accept()
	}
	r.anchor = anchor
	return nil
}

// A histogram counts marks by level, and by group of levels to shorten sums.
type histogram struct {
	total  int32
	groups [levels / groupSize]int32
	levels [levels]int32
}

const groupSize = 16

func (h *histogram) add(level int, n int32) {
	h.total += n
	h.groups[level/groupSize] += n
	h.levels[level] += n
}

func (h *histogram) below(level int) (n int32) {
	for _, count := range h.groups[:level/groupSize] {
		n += count
	}
	for _, count := range h.levels[level-level%groupSize : level] {
		n += count
	}
	return n
}

// rank is where a new mark falls among these and itself, from 0 to 1. Ties share
// the middle of their span.
func (h *histogram) rank(level int) float64 {
	return (float64(h.below(level)) + float64(h.levels[level]+1)/2) / float64(h.total+1)
}
