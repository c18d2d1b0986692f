package window

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"cotail/window/internal/filter"
)

// State is all that a [Window] remembers.
type State struct {
	ScaleX, ScaleY Scale   // zero with the Adaptive filter
	Points         []Point // oldest first
	Adaptive       []byte  // what that filter remembers, in a format that later releases read
}

// State returns a copy of what w remembers.
func (w *Window) State() State {
	points := slices.AppendSeq(make([]Point, 0, w.Len()), w.Points())
	s := State{ScaleX: Scale(w.scaleX), ScaleY: Scale(w.scaleY), Points: points}
	if w.adaptive != nil {
		s.Adaptive = w.adaptive.Save()
	}
	return s
}

// Rewound returns the State of an empty window with w's Filter, for going through
// the same hours again with other returns. The [Adaptive] filter keeps what it has
// learned of the market, but neither the level of volatility nor the time.
func (w *Window) Rewound() State {
	s := State{ScaleX: Scale(newScale(w.config.Filter)), ScaleY: Scale(newScale(w.config.Filter))}
	if w.adaptive != nil {
		rewound := *w.adaptive
		rewound.Rewind()
		s.Adaptive = rewound.Save()
	}
	return s
}

// Restore returns a Window that carries on from s. Its Tails and Filter must be
// those under which s was taken, except that [Adaptive] can take over from [EWMA].
// Size, K and KAlpha may differ: a smaller window keeps the newest ticks, and a
// larger one has yet to fill.
func Restore(c Config, s State) (*Window, error) {
	w, err := New(c)
	if err != nil {
		return nil, err
	}
	if err := s.validate(); err != nil {
		return nil, err
	}
	if err := w.restoreFilter(s); err != nil {
		return nil, err
	}
	for _, p := range s.Points[max(len(s.Points)-c.Size, 0):] {
		w.enter(p)
	}
	return w, nil
}

func (w *Window) restoreFilter(s State) (err error) {
	switch {
	case w.adaptive == nil && s.Adaptive != nil:
		return fmt.Errorf("the window's state is that of the adaptive filter, and the filter is %s", w.config.Filter)
	case w.adaptive == nil:
		w.scaleX, w.scaleY = filter.EWMA(s.ScaleX), filter.EWMA(s.ScaleY)
	case s.Adaptive == nil:
		w.adaptive.Adopt(0, filter.EWMA(s.ScaleX), signed(s.Points, w.config.Tails.X, func(p Point) float64 { return p.X }))
		w.adaptive.Adopt(1, filter.EWMA(s.ScaleY), signed(s.Points, w.config.Tails.Y, func(p Point) float64 { return p.Y }))
	default:
		if w.adaptive, err = filter.Load(s.Adaptive); err != nil {
			return err
		}
		if !w.adaptive.Ready() && len(s.Points) > 0 {
			return errors.New("the window's state has ticks, but no scales")
		}
	}
	return nil
}

// signed returns one series of the points with the signs of its returns, or nil if
// its tail has lost them.
func signed(points []Point, tail Tail, of func(Point) float64) []float64 {
	if tail == Abs {
		return nil
	}
	values := make([]float64, len(points))
	for i, p := range points {
		values[i] = tail.Orient(of(p))
	}
	return values
}

// validate refuses what no sequence of ticks can have produced.
func (s State) validate() error {
	const slack = 2 // for rounding
	for _, scale := range []Scale{s.ScaleX, s.ScaleY} {
		unseen := scale == Scale{}
		if !within(scale.Value, filter.SmallestReturn/slack, filter.LargestReturn*slack) && !unseen ||
			scale.Value < 0 || scale.Seen < 0 ||
			!filter.EWMA(scale).Ready() && len(s.Points) > 0 && s.Adaptive == nil {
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
