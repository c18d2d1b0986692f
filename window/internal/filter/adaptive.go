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
	levels   [2]float64 // the blends' scales
	expected slot

	tick tick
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

// A tick is what is known of the next one before its returns.
type tick struct {
	timed   bool
	time    int64
	slot    slot
	factors [2]float64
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
func (a *Adaptive) Forecast() (x, y float64) {
	return a.scale(0, a.Series[0].Seasons.factor(a.expected)), a.scale(1, a.Series[1].Seasons.factor(a.expected))
}

// Scales returns the same as Forecast, but for the time that was set.
func (a *Adaptive) Scales() (x, y float64) {
	return a.scale(0, a.tick.factors[0]), a.scale(1, a.tick.factors[1])
}

func (a *Adaptive) scale(series int, factor float64) float64 {
	return clamp(a.levels[series]*factor, SmallestReturn, LargestReturn)
}

// SetTime gives the time of the next tick. It changes nothing until Update.
func (a *Adaptive) SetTime(t time.Time) {
	at := t.UnixMicro()
	a.setSlot(a.Calendar.slotAt(at, a.expected))
	a.tick.timed, a.tick.time = true, at
	if a.tick.slot != openSlot {
		return
	}
	// Until a series has had an open, guess that its variance grows a quarter as fast
	// during a break. An open can be a hundred times the size of other ticks.
	for i := range a.Series {
		if a.Series[i].Seasons.Visits[openSlot] == 0 {
			steps := float64(min(at-a.Calendar.Last, day)) / float64(a.Calendar.Step)
			a.tick.factors[i] = clamp(math.Sqrt(steps)/2, 1, mostFactor)
		}
	}
}

func (a *Adaptive) setSlot(at slot) {
	a.tick.slot = at
	a.tick.factors = [2]float64{a.Series[0].Seasons.factor(at), a.Series[1].Seasons.factor(at)}
}

// Update takes in the next tick's returns.
func (a *Adaptive) Update(x, y float64) {
	a.updateSeries(0, x)
	a.updateSeries(1, y)
	if a.tick.timed {
		newDay := a.tick.time/day != a.Calendar.Last/day
		a.Calendar.advance(a.tick.time)
		if newDay && a.tick.slot != noSlot {
			for i := range a.Series {
				a.Series[i].Blend.Means.multiply(a.Series[i].Seasons.normalize())
			}
		}
	}
	a.forecast()
}

func (a *Adaptive) updateSeries(i int, r float64) {
	s, factor := &a.Series[i], a.tick.factors[i]
	if math.Abs(r) < SmallestReturn {
		return
	}
	if !s.Blend.ready() {
		s.Blend.Means.seed(math.Abs(r) / factor)
		return
	}
	z := clamp(r/(a.levels[i]*factor), -Cap, Cap)
	s.Blend.update(z, a.levels[i])
	if at := a.tick.slot; a.tick.timed && at != noSlot {
		s.Seasons.Factors[at] = factor
		s.Seasons.update(at, z, a.visits(at))
	}
}

// visits is how much a tick teaches its slot. Ticks that come close together share
// one day's volatility, so however many there are, ten minutes of them count as one.
func (a *Adaptive) visits(at slot) float64 {
	step := float64(a.Calendar.Step)
	switch {
	case at < halfHours:
		return clamp(step*(1.0/(10*minute)), 0, 1)
	case at == earlySlot:
		return clamp(step/earlySpan, 0, 1)
	default:
		return 1
	}
}

func (a *Adaptive) forecast() {
	a.levels = [2]float64{a.Series[0].Blend.scale(), a.Series[1].Blend.scale()}
	a.expected = a.Calendar.nextSlot()
	a.tick.timed = false
	a.setSlot(a.expected)
}
