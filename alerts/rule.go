package alerts

import (
	"errors"
	"fmt"

	"cotail/estimators"
	"cotail/internal/detector"
	"cotail/window"
)

// A Rule says when to raise an alert, and how urgent it is.
type Rule struct {
	Name     string // unique among a pair's rules
	Severity Severity
	When     Condition
	Runbook  string // what to do about its alerts: a link, or a line of text
}

// A Condition is a [Jump], a [Drop], a [Level], a [JointBreach] or a [Crash].
type Condition interface {
	// newTrigger returns the state machine that evaluates the condition for one pair.
	newTrigger(c estimators.Config) (trigger, error)
}

// A trigger evaluates one condition: it decides when an alert is due and what it
// says. A ruleState opens and closes the alert.
type trigger interface {
	// step takes a tick, and reports whether the alert should now be firing.
	step(t *tick, firing bool) bool
	// fire fills in the alert that the last step called for.
	fire(a *Alert, t *tick)
	// resolve returns why the last step ended it, and updates its figures.
	resolve(a *Alert, t *tick) (reason string)
	// resetRun forgets the current run of ticks, as there is a gap in the estimates.
	resetRun()

	// definition changes whenever an alert raised under it would no longer apply.
	// It is stored, so its wording must stay.
	definition() string
	save(s *storedRule)
	// load restores the parts of s that still apply. The note names any history it dropped.
	load(s *storedRule) (note string, err error)
}

// A tick is what triggers know of one.
type tick struct {
	reading   *estimators.Reading // after the tick
	window    *window.Window      // likewise
	tails     window.Tails
	x, y      float64             // its returns
	reference *detector.Reference // before it; nil without a Jump or a Drop
	evidence  evidence            // measured before it
	breach    breach              // likewise
}

func (t *tick) summarizer() summarizer { return newSummarizer(t.reading.Pair, t.tails) }

func (r Rule) newTrigger(c estimators.Config) (trigger, error) {
	if r.Name == "" || r.When == nil {
		return nil, errors.New("a rule needs a name and a condition")
	}
	t, err := r.When.newTrigger(c)
	if err == nil {
		err = new(Severity).UnmarshalText([]byte(r.Severity))
	}
	if err != nil {
		return nil, fmt.Errorf("rule %q: %w", r.Name, err)
	}
	return t, nil
}
