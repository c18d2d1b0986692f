package alerts

import (
	"errors"
	"fmt"
	"math"

	"cotail/estimators"
	"cotail/internal/format/humanize"
	"cotail/window"
)

// Crash is the condition that one series made a large move into its tail on one
// tick. The limit takes no account of volatility. So unlike a [JointBreach], it
// also fires in the middle of a crisis, when the value at risk has already risen.
//
// A larger move while the alert is firing raises a new alert in its place.
type Crash struct {
	OfY bool // watch Y, not X

	// Set one of these. Above is a share of the price: 0.05 is a loss of 5%.
	// Percentile, from 50 to 99.9, is of all the moves that the rule has seen. Until
	// those are enough, the value at risk stands in for it.
	Above, Percentile float64

	HoldTicks int // resolve after so many ticks in a row without one; 0 is 1
}

func (c Crash) newTrigger(config estimators.Config) (trigger, error) {
	t := &crashTrigger{Crash: c, tail: config.Tails.X, symbol: "x", level: math.NaN()}
	if c.OfY {
		t.tail, t.symbol = config.Tails.Y, "y"
	}
	switch {
	case c.HoldTicks < 0:
		return nil, fmt.Errorf("an alert cannot be held for %d ticks", c.HoldTicks)
	case (c.Above == 0) == (c.Percentile == 0):
		return nil, errors.New("a crash needs either a level or a percentile")
	case c.Percentile != 0 && !(c.Percentile >= 50 && c.Percentile <= 99.9):
		return nil, errors.New("a crash's percentile must be from 50 to 99.9")
	case c.Percentile != 0:
		t.history = newHistory(fmt.Sprintf("moves of %s with tail %s", t.symbol, t.tail))
		return t, nil
	}
	t.level = logMove(t.tail, c.Above)
	if !(t.level > 0) || math.IsInf(t.level, 1) {
		return nil, fmt.Errorf("a crash cannot be a %s of %g: write 5%% as 0.05", humanize.Move(t.tail), c.Above)
	}
	return t, nil
}

// logMove is the inverse of [humanize.SimpleMove].
func logMove(t window.Tail, share float64) float64 {
	switch t {
	case window.Lower:
		return -math.Log1p(-share)
	case window.Upper:
		return math.Log1p(share)
	default:
		return share
	}
}

type crashTrigger struct {
	Crash
	tail    window.Tail
	symbol  string   // "x" or "y"
	history *history // only for a percentile
	level   float64  // as a log return; NaN until there is enough history
	quiet   int      // ticks since the last crash, while firing

	// Of the last tick, from before it entered the window.
	move, limit float64
	byForecast  bool // the limit is the value at risk
}

// weigh measures a tick that has yet to be pushed to the tracker.
func (c *crashTrigger) weigh(t *estimators.Tracker, x, y float64) {
	if c.OfY {
		x = y
	}
	c.move, c.limit, c.byForecast = c.tail.Orient(x), c.level, math.IsNaN(c.level)
	switch {
	case !c.byForecast || t.Estimate() == nil:
	case c.OfY:
		c.limit = t.VaRY()
	default:
		c.limit = t.Estimate().VaRX
	}
}

func (c *crashTrigger) crashed() bool { return c.move > c.limit }

// exceeds reports whether the last tick was a larger crash than that of an open alert.
func (c *crashTrigger) exceeds(open *Alert) bool {
	previous := open.Value
	if c.OfY {
		previous = open.ValueY
	}
	return c.crashed() && previous != nil && c.move > *previous
}

func (c *crashTrigger) step(_ *tick, firing bool) bool {
	if c.history != nil && c.history.add(c.move) {
		c.readHistory()
	}
	if c.crashed() || !firing {
		c.quiet = 0
		return c.crashed()
	}
	c.quiet++
	return c.quiet < c.HoldTicks
}

func (c *crashTrigger) readHistory() {
	if c.history.enoughFor(c.Percentile) {
		c.level = max(c.history.percentile(c.Percentile), 0)
	}
}

func (c *crashTrigger) fire(a *Alert, t *tick) {
	w := t.summarizer()
	a.When, a.Value, a.ValueY = "crash", new(w.x.tail.Orient(t.x)), new(w.y.tail.Orient(t.y))
	watched, other, ownReturn, otherReturn := w.x, w.y, t.x, t.y
	if c.OfY {
		watched, other, ownReturn, otherReturn = w.y, w.x, t.y, t.x
		a.ThresholdY = new(c.limit)
	} else {
		a.Threshold = new(c.limit)
	}
	source := ""
	switch {
	case c.byForecast:
		source = ": its value at risk, until the rule has more history"
	case c.history != nil:
		source = fmt.Sprintf(", which it has passed on %s of its ticks", probability(1-c.Percentile/100))
	}
	a.Describe(
		fmt.Sprintf("%s %s in one tick, and %s %s", watched.name, moved(ownReturn), other.name, moved(otherReturn)),
		fmt.Sprintf("The limit for %s is a %s of %s%s.%s", watched.name, watched.noun, watched.percent(c.limit), source, w.outlook(a)))
}

func (c *crashTrigger) resolve(*Alert, *tick) string {
	return humanize.Counted(c.quiet, "tick") + " passed without another such move"
}

func (c *crashTrigger) resetRun()          { c.quiet = 0 }
func (c *crashTrigger) definition() string { return "crash of " + c.symbol }

func (c *crashTrigger) save(s *storedRule) {
	s.Quiet = c.quiet
	if c.history == nil {
		return
	}
	s.History = c.history.save()
	if !math.IsNaN(c.level) {
		s.Levels = &storedLevels{Threshold: c.Percentile, FireAt: c.level}
	}
}

func (c *crashTrigger) load(s *storedRule) (note string, err error) {
	c.quiet = s.Quiet
	loaded, note, err := c.history.resume(s.History)
	switch {
	case !loaded || s.Levels == nil:
	case s.Levels.Threshold == c.Percentile:
		c.level = s.Levels.FireAt
	default:
		c.history.merge()
		c.readHistory()
	}
	return note, err
}
