package window

import (
	"fmt"
	"math"
	"slices"

	"cotail/window/internal/filter"
)

// State is all that a [Window] remembers.
type State struct {
	ScaleX, ScaleY Scale
	Points         []Point // oldest first
}

// State returns a copy of what w remembers.
func (w *Window) State() State {
	points := slices.AppendSeq(make([]Point, 0, w.Len()), w.Points())
	return State{Scale(w.scaleX), Scale(w.scaleY), points}
}

// Restore returns a Window that carries on from s. Its Tails and Filter must be
// those under which s was taken. Size, K and KAlpha may differ: a smaller window
// keeps the newest ticks, and a larger one has yet to fill.
func Restore(c Config, s State) (*Window, error) {
	w, err := New(c)
	if err != nil {
		return nil, err
	}
	if err := s.validate(); err != nil {
		return nil, err
	}
	w.scaleX, w.scaleY = filter.EWMA(s.ScaleX), filter.EWMA(s.ScaleY)
	for _, p := range s.Points[max(len(s.Points)-c.Size, 0):] {
		w.enter(p)
	}
	return w, nil
}

// validate refuses what no sequence of ticks can have produced.
func (s State) validate() error {
	const slack = 2 // for rounding
	for _, scale := range []Scale{s.ScaleX, s.ScaleY} {
		unseen := scale == Scale{}
		if !within(scale.Value, filter.SmallestReturn/slack, filter.LargestReturn*slack) && !unseen ||
			scale.Value < 0 || scale.Seen < 0 ||
			!filter.EWMA(scale).Ready() && len(s.Points) > 0 {
			return fmt.Errorf("the window's state has an impossible scale: %+v", scale)
		}
	}
	const widest = slack * filter.LargestReturn / filter.SmallestReturn
	for _, p := range s.Points {
		if p.X != 0 && !within(p.X, 1/widest, widest) || p.Y != 0 && !within(p.Y, 1/widest, widest) {
			return fmt.Errorf("the window's state has an impossible tick: %+v", p)
		}
	}
	return nil
}

func within(v, smallest, largest float64) bool {
	return math.Abs(v) >= smallest && math.Abs(v) <= largest
}
