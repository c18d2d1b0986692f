package filter

import (
	"math"
	"time"
)

// An Adaptive filter forecasts the size of the next returns of two series that tick
// together. For each it multiplies a blend of moving averages by a factor for the
// time of day, and learns both from the ticks alone.
type Adaptive struct {
	state

	// What follows from the state.
	levels      [2]float64 // the blends' scales
	next        scales     // as forecast
	visits      float64    // what a tick in that slot teaches it
	steadyUntil int64

	// What is known of the next tick before its returns.
	timed  bool
	time   int64
	steady bool   // it leaves the calendar as it is
	moved  bool   // its slot is not the one that was expected
	other  scales // for that slot
}

// scales are the expected sizes of a tick's returns, given its slot.
type scales struct {
	slot    slot
	factors [2]float64
	x, y    float64
}

// state is all that an Adaptive remembers. Its layout is a stored format.
type state struct {
	Calendar calendar
	Series   [2]series
}

type series struct {
	Blend   blend
	Seasons seasons
}

// NewAdaptive returns a filter that has seen no tick.
func NewAdaptive() *Adaptive {
	a := &Adaptive{}
	for i := range a.Series {
		a.Series[i] = series{blend{Weights: priorWeights}, newSeasons()}
	}
	a.forecast()
	return a
}

// Ready reports whether both series have had their [SeedReturns].
func (a *Adaptive) Ready() bool { return a.Series[0].Blend.ready() && a.Series[1].Blend.ready() }

// Forecast returns the expected size of the next tick's returns, as of the last tick.
func (a *Adaptive) Forecast() (x, y float64) { return a.next.x, a.next.y }

// Scales returns the same as Forecast, but for the time that was set.
func (a *Adaptive) Scales() (x, y float64) {
	s := a.current()
	return s.x, s.y
}

func (a *Adaptive) current() *scales {
	if a.moved {
		return &a.other
	}
	return &a.next
}

// SetTime gives the time of the next tick. It changes nothing until Update.
func (a *Adaptive) SetTime(t time.Time) {
	a.timed, a.time = true, t.UnixMicro()
	a.steady, a.moved = a.time < a.steadyUntil && a.time-a.Calendar.Last == a.Calendar.Step, false
	if a.steady {
		return
	}
	at := a.Calendar.slotAt(a.time, a.next.slot)
	a.moved = at != a.next.slot
	if a.moved {
		a.setScales(&a.other, at, a.factorOnArrival(0, at), a.factorOnArrival(1, at))
	}
}

// factorOnArrival is a series' factor for a slot that was not expected. An open can be
// a hundred times the size of other ticks, so the first does not start from 1, but from
// the guess that variance grows a quarter as fast during a break.
func (a *Adaptive) factorOnArrival(series int, at slot) float64 {
	s := &a.Series[series].Seasons
	if at != openSlot || s.Visits[openSlot] > 0 {
		return s.factor(at)
	}
	steps := float64(min(a.time-a.Calendar.Last, day)) / float64(a.Calendar.Step)
	return clamp(math.Sqrt(steps)/2, 1, mostFactor)
}

func (a *Adaptive) setScales(s *scales, at slot, factorX, factorY float64) {
	s.slot, s.factors[0], s.factors[1] = at, factorX, factorY
	s.x = clamp(a.levels[0]*factorX, SmallestReturn, LargestReturn)
	s.y = clamp(a.levels[1]*factorY, SmallestReturn, LargestReturn)
}

// Update takes in the next tick's returns.
func (a *Adaptive) Update(x, y float64) {
	s, at, visits := a.current(), noSlot, a.visits
	if a.timed {
		at = s.slot
	}
	if a.moved {
		visits = a.Calendar.visits(at)
	}
	a.Series[0].update(x, a.levels[0], s.factors[0], at, visits)
	a.Series[1].update(y, a.levels[1], s.factors[1], at, visits)
	switch {
	case a.steady:
		a.Calendar.Last = a.time
	case a.timed:
		a.advance(at)
	}
	a.forecastScales()
}

// advance moves the calendar on to a tick in the slot at. Each time that a session
// passes midnight or opens, it brings the factors back to a mean of 1.
func (a *Adaptive) advance(at slot) {
	a.Calendar.advance(a.time)
	a.forecastSlot()
	if at == openSlot || 0 <= a.next.slot && a.next.slot < at && at < halfHours {
		for i := range a.Series {
			a.Series[i].Blend.Means.multiply(a.Series[i].Seasons.normalize())
		}
	}
}

// update takes a return whose expected size was level times factor.
func (s *series) update(r, level, factor float64, at slot, visits float64) {
	switch {
	case math.Abs(r) < SmallestReturn:
	case !s.Blend.ready():
		s.Blend.Means.seed(math.Abs(r) / factor)
	default:
		z := clamp(r/(level*factor), -Cap, Cap)
		s.Blend.update(z, level)
		if at != noSlot {
			s.Seasons.update(at, factor, z, visits)
		}
	}
}

// forecast sets all that follows from the state.
func (a *Adaptive) forecast() {
	a.forecastSlot()
	a.forecastScales()
}

func (a *Adaptive) forecastSlot() {
	at := a.Calendar.nextSlot()
	a.next.slot, a.visits, a.steadyUntil = at, a.Calendar.visits(at), a.Calendar.steadyUntil(at)
}

func (a *Adaptive) forecastScales() {
	x, y, at := &a.Series[0], &a.Series[1], a.next.slot
	a.levels[0], a.levels[1] = x.Blend.scale(), y.Blend.scale()
	a.setScales(&a.next, at, x.Seasons.factor(at), y.Seasons.factor(at))
	a.timed, a.steady, a.moved = false, false, false
}
