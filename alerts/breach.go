package alerts

import (
	"fmt"

	"cotail/estimators"
	"cotail/internal/format/humanize"
	"cotail/window"
)

// JointBreach is the condition that both series went beyond the value at risk
// forecast for them at the tick before. It fires on a joint move that is a
// surprise. In a crisis the forecasts rise and it misses large moves, which a
// [Crash] does not.
type JointBreach struct {
	HoldTicks int // resolve after so many ticks in a row without one; 0 is 1
}

func (j JointBreach) newTrigger(estimators.Config) (trigger, error) {
	if j.HoldTicks < 0 {
		return nil, fmt.Errorf("an alert cannot be held for %d ticks", j.HoldTicks)
	}
	return &breachTrigger{JointBreach: j}, nil
}

// A breach is a tick beyond both forecasts, in the direction of each tail.
type breach struct {
	found            bool
	x, y, varX, varY float64
}

func (b *breach) measure(t *estimators.Tracker, tails window.Tails, x, y float64) {
	e := t.Estimate()
	x = tails.X.Orient(x)
	if x <= e.VaRX {
		return
	}
	y, varY := tails.Y.Orient(y), t.VaRY()
	*b = breach{y > varY, x, y, e.VaRX, varY}
}

type breachTrigger struct {
	JointBreach
	quiet int // ticks since the last breach, while firing
}

func (b *breachTrigger) step(t *tick, firing bool) bool {
	if t.breach.found || !firing {
		b.quiet = 0
		return t.breach.found
	}
	b.quiet++
	return b.quiet < b.HoldTicks
}

func (b *breachTrigger) fire(a *Alert, t *tick) {
	found := t.breach
	a.When, a.Value, a.Threshold, a.ValueY, a.ThresholdY = b.definition(), &found.x, &found.varX, &found.y, &found.varY
	a.Describe(t.summarizer().breach(a, t.x, t.y))
}

func (b *breachTrigger) resolve(*Alert, *tick) string {
	return humanize.Counted(b.quiet, "tick") + " passed without both series breaking their value at risk"
}

func (b *breachTrigger) resetRun()          { b.quiet = 0 }
func (b *breachTrigger) definition() string { return "joint_breach" }
func (b *breachTrigger) save(s *storedRule) { s.Quiet = b.quiet }

func (b *breachTrigger) load(s *storedRule) (string, error) {
	b.quiet = s.Quiet
	return "", nil
}
