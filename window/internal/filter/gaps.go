package filter

// A gap is a time of day at which ticks have stopped.
type gap struct {
	Kind       gapKind
	Start, End int64 // the times of day of the ticks on either side
	Seen       int64 // when it last began

	// Counters that rise when the gap comes, and fall when ticks go on instead. A
	// holiday or an early close does neither.
	Daily  uint8
	Weekly [7]uint8
}

type gapKind uint8

const (
	noGap    gapKind = iota
	pauseGap         // such as lunch
	breakGap         // such as a night or a weekend
)

// regular is the count from which a gap is expected.
const regular = 2

// near reports whether two times of day are within a tolerance.
func near(a, b, tolerance int64) bool {
	apart := max(a-b, b-a)
	return apart <= tolerance || apart >= day-tolerance
}

// tolerance is how far from its usual time a gap may start. Of irregular ticks, any of
// the last few may be the last of all, and it is far better to expect an open too
// often than to miss it.
func (c *calendar) tolerance() int64 {
	if c.Step >= 10*minute {
		return c.Step / 2
	}
	return c.Step/2 + 6*c.Spread
}

// expectedGap returns the longest kind of gap that usually follows a tick at t.
func (c *calendar) expectedGap(t int64) gapKind {
	kind := noGap
	weekday, timeOfDay := c.local(t)
	for i := range c.Gaps {
		g := &c.Gaps[i]
		if g.Kind > kind && near(g.Start, timeOfDay, c.tolerance()) && max(g.Daily, g.Weekly[weekday]) >= regular {
			kind = g.Kind
		}
	}
	return kind
}

// isClear reports whether no gap starts near any time from the last tick's to t.
func (c *calendar) isClear(t int64) bool {
	tolerance := c.tolerance()
	return c.Clear.From < c.Last-tolerance && t+tolerance < c.Clear.To
}

// findClear sets Clear to the span around t.
func (c *calendar) findClear(t int64) {
	_, now := c.local(t)
	since, until := int64(day), int64(day)
	for i := range c.Gaps {
		if g := &c.Gaps[i]; g.Kind != noGap {
			ahead := (g.Start - now + day) % day
			since, until = min(since, day-ahead), min(until, ahead)
		}
	}
	c.Clear.From, c.Clear.To = t-since, t+until
}

// learnGaps notes what kind of gap, if any, lay between the last tick and one at t.
func (c *calendar) learnGaps(t int64, kind gapKind) {
	weekday, start := c.local(c.Last)
	wait, tolerance := t-c.Last, c.tolerance()
	var known *gap
	for i := range c.Gaps {
		switch g := &c.Gaps[i]; {
		case g.Kind > kind && passes(start, wait, g.Start+tolerance):
			g.Daily = max(g.Daily, 1) - 1
			g.Weekly[weekday] = max(g.Weekly[weekday], 1) - 1
		case g.Kind == kind && near(g.Start, start, tolerance):
			known = g
		}
	}
	if kind == noGap {
		return
	}
	if kind == breakGap {
		c.Opened = t
		c.followSummerTime(t)
	}
	if known == nil {
		known = c.leastUseful()
		*known = gap{Kind: kind}
	}
	_, end := c.local(t)
	known.Start, known.End, known.Seen = start, end, c.Last
	known.Daily = min(known.Daily+1, regular+1)
	known.Weekly[weekday] = min(known.Weekly[weekday]+1, regular)
	if wait > 36*hour { // a weekend, which need not come twice to be believed
		known.Weekly[weekday] = regular
	}
}

// passes reports whether a wait that begins at one time of day goes past another.
func passes(start, wait, mark int64) bool { return (mark-start+day)%day < wait }

// followSummerTime moves the clock if a market opens at t, an hour from its usual
// time. If that was only a late start, the next open moves it back.
func (c *calendar) followSummerTime(t int64) {
	for _, shift := range [...]int64{0, hour, -hour} {
		_, open := c.local(t + shift)
		for i := range c.Gaps {
			if g := &c.Gaps[i]; g.Kind == breakGap && g.isRegular() && near(g.End, open, 10*minute) {
				c.Offset = (c.Offset + shift) % (7 * day)
				return
			}
		}
	}
}

func (g *gap) isRegular() bool {
	for _, count := range g.Weekly {
		if count >= regular {
			return true
		}
	}
	return g.Daily >= regular
}

// leastUseful returns the gap to forget in favour of a new one.
func (c *calendar) leastUseful() *gap {
	least := &c.Gaps[0]
	for i := range c.Gaps {
		g := &c.Gaps[i]
		if g.Kind == noGap {
			return g
		}
		if g.keepUntil() < least.keepUntil() {
			least = g
		}
	}
	return least
}

// keepUntil ranks gaps by how long they deserve to be remembered. A break gets the
// week that a weekend takes to come again.
func (g *gap) keepUntil() int64 {
	switch {
	case g.isRegular():
		return g.Seen + 21*day
	case g.Kind == breakGap:
		return g.Seen + 8*day
	default:
		return g.Seen
	}
}
