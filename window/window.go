// Package window holds the last n ticks of a pair of return series and knows,
// after each one, which of them are extreme.
//
// A tick is first oriented, so that the tail of interest is the large positive
// values, and then divided by each series' recent volatility. Tail estimators
// assume independent observations, while returns come in volatile clusters:
// unfiltered, one wild month would pass for a change in dependence.
//
// The exceedances are the K ticks with the largest X. Of equal values the newer
// ranks higher.
package window

import (
	"iter"
	"math"
	"math/bits"
	"time"

	"cotail/topk"
	"cotail/window/internal/filter"
)

// A Point is a tick as the window holds it: oriented and filtered.
type Point struct{ X, Y float64 }

// A Top is one of the sets of largest ticks that a [Window] keeps.
type Top int

// The sets of largest ticks.
const (
	Exceedances  Top = iota // the K largest by X
	HillX                   // the KAlpha largest by X
	HillY                   // the KAlpha largest by Y
	ExceedancesY            // the K largest by Y
)

// A Window is the last Size ticks of a pair. Adding one allocates nothing and
// costs O(log Size) on average; ties and a collapse of the threshold cost more.
// It is not safe for concurrent use.
type Window struct {
	config         Config
	scaleX, scaleY filter.EWMA
	adaptive       *filter.Adaptive // takes their place, unless it is nil
	tailX, tailY   orientation

	// Ticks are numbered as they enter. The rings are longer than Size, so the
	// tick that has just left can still be read.
	next topk.ID
	x, y ranking

	joint      []int8 // a ring: 1 for an exceedance with Y above its threshold
	jointCount int
	scratch    []topk.ID
}

// New returns an empty Window.
func New(c Config) (*Window, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	ring := 1 << bits.Len(uint(c.Size))
	w := &Window{
		config: c,
		scaleX: newScale(c.Filter), scaleY: newScale(c.Filter),
		tailX: c.Tails.X.orientation(), tailY: c.Tails.Y.orientation(),
		x: newRanking(c, ring), y: newRanking(c, ring),
		joint: make([]int8, ring), scratch: make([]topk.ID, 0, c.K),
	}
	if c.Filter == Adaptive {
		w.adaptive = filter.NewAdaptive()
	}
	return w, nil
}

// SetTime gives the time of the next tick, from which the [Adaptive] filter learns the
// market's hours. Call it before Standardize and Push, on every tick or on none. Times
// must not go back. The other filters ignore them.
func (w *Window) SetTime(t time.Time) {
	if w.adaptive != nil {
		w.adaptive.SetTime(t)
	}
}

// Push adds a tick with the returns x and y, and reports whether any [Top] or
// [Margin] changed. If [Check] fails, it returns that error and changes nothing.
//
// The tick is filtered by the scales known before it. With a filter, ticks enter
// the window only once each series has had 30 non-zero returns to set its scale.
func (w *Window) Push(x, y float64) (changed bool, err error) {
	if err := Check(x, y); err != nil {
		return false, err
	}
	p, ok := w.Standardize(x, y)
	// The filter goes first, so that the processor can overlap its divisions with the ranking.
	switch {
	case w.adaptive != nil:
		w.adaptive.Update(x, y)
	case w.config.Filter == EWMA:
		w.scaleX.Update(x)
		w.scaleY.Update(y)
	}
	return ok && w.enter(p), nil
}

// Standardize returns the Point that pushing x and y would add, or false while
// the filter is still learning the scales.
func (w *Window) Standardize(x, y float64) (Point, bool) {
	scaleX, scaleY, ready := w.scaleX.Value, w.scaleY.Value, w.scaleX.Ready() && w.scaleY.Ready()
	if w.adaptive != nil {
		scaleX, scaleY = w.adaptive.Scales()
		ready = w.adaptive.Ready()
	}
	if !ready {
		return Point{}, false
	}
	return Point{w.tailX.apply(filter.Standardize(x, scaleX)), w.tailY.apply(filter.Standardize(y, scaleY))}, true
}

func (w *Window) enter(p Point) bool {
	wasFull, wasY := w.Full(), w.y.margin.Threshold
	movedX, movedY := w.x.slide(w.next, p.X), w.y.slide(w.next, p.Y)
	w.next++
	switch {
	case wasFull && (movedX || movedY):
		w.updateJoint(wasY)
	case !wasFull && w.Full():
		for id := range w.next {
			w.classify(id)
		}
	}
	return movedX || movedY
}

// Len returns the number of ticks held.
func (w *Window) Len() int { return int(min(w.next, topk.ID(w.config.Size))) }

// Full reports whether the window holds Size ticks.
func (w *Window) Full() bool { return w.next >= topk.ID(w.config.Size) }

// Scales returns what turns filtered values back into returns: the volatility
// expected of the next tick, or 1 without a filter.
func (w *Window) Scales() (x, y float64) {
	if w.adaptive != nil {
		return w.adaptive.Forecast()
	}
	return w.scaleX.Value, w.scaleY.Value
}

// Last returns the newest tick, or false if there is none.
func (w *Window) Last() (Point, bool) { return w.point(w.next - 1), w.next > 0 }

// Margins returns the order statistics of both series in a full window.
func (w *Window) Margins() (x, y Margin) { return w.x.margin, w.y.margin }

// Points yields the ticks held, oldest first.
func (w *Window) Points() iter.Seq[Point] {
	return func(yield func(Point) bool) {
		for id := w.next - topk.ID(w.Len()); id < w.next; id++ {
			if !yield(w.point(id)) {
				return
			}
		}
	}
}

// Members yields the ticks in a Top, in no particular order.
func (w *Window) Members(top Top) iter.Seq[Point] {
	return func(yield func(Point) bool) {
		r, i := w.locate(top)
		for _, id := range r.sets[i].AppendTop(nil, math.Inf(1)) {
			if !yield(w.point(id)) {
				return
			}
		}
	}
}

// Swap returns the tick that the last Push brought into a Top and the one it
// drove out, or false if there was no such exchange.
func (w *Window) Swap(top Top) (entered, left Point, ok bool) {
	r, i := w.locate(top)
	if c, ok := r.swap(i); ok {
		return w.point(c.Entered), w.point(c.Left), true
	}
	return Point{}, Point{}, false
}

func (w *Window) locate(top Top) (*ranking, int) {
	switch top {
	case HillX:
		return &w.x, w.x.fit
	case HillY:
		return &w.y, w.y.fit
	case ExceedancesY:
		return &w.y, w.y.exceed
	default:
		return &w.x, w.x.exceed
	}
}

func (w *Window) point(id topk.ID) Point {
	return Point{w.x.value(id), w.y.value(id)}
}
