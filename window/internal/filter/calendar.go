package filter

// Times are in microseconds.
const (
	second = 1e6
	minute = 60 * second
	hour   = 60 * minute
	day    = 24 * hour
)

// A slot is a kind of tick that has a volatility of its own. The first are the half
// hours of the day.
type slot int

const (
	halfHours = 48
	halfHour  = day / halfHours
	earlySpan = 5 * minute
)

const (
	openSlot    = halfHours + iota // the first tick after a break
	earlySlot                      // the ticks of the next earlySpan
	resumeSlot                     // the first tick after a regular pause
	closingSlot                    // the last tick before a regular break
	slots

	noSlot slot = -1 // of daily ticks, and ticks without a time
)

// spreadTicks is how many ticks a calendar's Spread remembers.
const spreadTicks = 128

// A calendar learns a market's hours from the times of its ticks.
//
// A tick's slot follows from the time of the tick before, so that it is known when
// the forecast is made. Only a gap that was not expected, or that fails to come, can
// change it.
type calendar struct {
	Started bool
	Last    int64 // the time of the last tick
	Step    int64 // about the median time between ticks; 0 until there are two
	Spread  int64 // how far the time between ticks strays from Step, on average
	Opened  int64 // the time of the first tick after the last break
	Offset  int64 // added to times, so that summer time leaves the hours as they were
	Gaps    [6]gap
	// Clear is the span around Last in which no gap starts. Most ticks are well inside
	// it, and need no search of the gaps.
	Clear struct{ From, To int64 }
}

func (c *calendar) kindOf(wait int64) gapKind {
	switch {
	case wait < 10*minute || wait < 4*c.Step:
		return noGap
	case wait < 3*hour || wait < 8*c.Step:
		return pauseGap
	default:
		return breakGap
	}
}

func (c *calendar) intraday() bool { return c.Started && c.Step > 0 && c.Step < day/2 }

// local returns the day of the week, counted from any day, and the time of day.
func (c *calendar) local(t int64) (weekday int, timeOfDay int64) {
	inWeek := (t + c.Offset) % (7 * day)
	if inWeek < 0 {
		inWeek += 7 * day
	}
	return int(inWeek / day), inWeek % day
}

// nextSlot returns the slot that the next tick is expected to have.
func (c *calendar) nextSlot() slot {
	if !c.intraday() {
		return noSlot
	}
	if c.isClear(c.Last+c.Step) && c.Last-c.Opened >= earlySpan {
		return c.halfHourSlot()
	}
	switch c.expectedGap(c.Last) {
	case breakGap:
		return openSlot
	case pauseGap:
		return resumeSlot
	default:
		return c.sessionSlot()
	}
}

// sessionSlot returns the slot of the next tick, if no gap comes before it.
func (c *calendar) sessionSlot() slot {
	switch {
	case c.Last-c.Opened < earlySpan:
		return earlySlot
	case c.expectedGap(c.Last+c.Step) == breakGap:
		return closingSlot
	default:
		return c.halfHourSlot()
	}
}

// halfHourSlot returns the half hour of the next tick. It looks well inside the next bar,
// so that jitter in the times cannot change the answer.
func (c *calendar) halfHourSlot() slot {
	return slot(c.ahead() / halfHour)
}

func (c *calendar) ahead() int64 {
	_, timeOfDay := c.local(c.Last + min(c.Step, 10*minute)*3/2)
	return timeOfDay
}

// steadyUntil returns the time before which ticks that come a Step apart change
// nothing but Last, given the slot that is next. Most bars are such ticks.
func (c *calendar) steadyUntil(next slot) int64 {
	if next < 0 || next >= halfHours || c.Spread >= spreadTicks || !c.isClear(c.Last) {
		return c.Last
	}
	return min(c.Last+halfHour-c.ahead()%halfHour, c.Clear.To-c.tolerance()-c.Step)
}

// slotAt returns the slot of the next tick, which was expected in one and comes at t.
// A pause that was not expected changes nothing: among irregular ticks it is one of
// the risks that the forecast has to cover.
func (c *calendar) slotAt(t int64, expected slot) slot {
	switch kind := c.kindOf(t - c.Last); {
	case expected == noSlot:
		return noSlot
	case kind == breakGap:
		return openSlot
	case expected == openSlot && kind == pauseGap:
		return resumeSlot
	case kind == noGap && (expected == openSlot || expected == resumeSlot):
		return c.sessionSlot()
	default:
		return expected
	}
}

// visits is how much a tick teaches its slot. Ticks that come close together share
// one day's volatility, so however many there are, ten minutes of them count as one.
func (c *calendar) visits(at slot) float64 {
	switch {
	case at < halfHours && c.Step < 10*minute:
		return float64(c.Step) * (1.0 / (10 * minute))
	case at == earlySlot && c.Step < earlySpan:
		return float64(c.Step) * (1.0 / earlySpan)
	default:
		return 1
	}
}

// advance takes a tick at t.
func (c *calendar) advance(t int64) {
	if !c.Started {
		c.Started, c.Last, c.Opened = true, t, t-day
		c.findClear(t)
		return
	}
	wait := t - c.Last
	if wait <= 0 {
		return
	}
	kind := c.kindOf(wait)
	if kind != noGap || !c.isClear(t) {
		if c.intraday() {
			c.learnGaps(t, kind)
		}
		c.findClear(t)
	}
	c.Last = t
	if kind == noGap {
		stray := min(max(wait-c.Step, c.Step-wait), c.Step)
		if stray < c.Step/8 { // Step itself is that far off after a gap
			stray = 0
		}
		c.Spread += (stray - c.Spread) / spreadTicks
	}
	// Step falls faster than it rises, so that of two equally common waits it is the shorter.
	switch {
	case c.Step == 0:
		c.Step = wait
	case wait > c.Step:
		c.Step = min(wait, c.Step+c.Step/16+1)
	default:
		c.Step = max(wait, c.Step-c.Step/12-1)
	}
}
