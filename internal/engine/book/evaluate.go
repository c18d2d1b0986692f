package book

import (
	"fmt"
	"math"
	"time"

	"cotail/alerts"
	"cotail/internal/engine/book/pooled"
)

// A ruleState is a rule and how far it has come.
type ruleState struct {
	Rule
	figure *figure      // nil for a jump
	limit  pooled.Limit // of a jump
	progress
}

// progress is what a snapshot keeps of a rule.
type progress struct {
	Open     *alerts.Alert `json:"open,omitempty"`
	Withheld bool          `json:"withheld,omitempty"` // Open fired during warm-up, and no one has been told

	Sums pooled.CUSUM `json:"sums,omitzero"`

	Streak int       `json:"streak,omitempty"` // ticks in a row with the figure beyond its threshold
	Since  time.Time `json:"since,omitzero"`   // the first of them
}

func newRuleState(r Rule, size int) ruleState {
	s := ruleState{Rule: r, figure: figureOf(r.When)}
	if s.figure == nil {
		s.limit = pooled.LimitFor(r.FalseAlarmEvery, size)
	}
	return s
}

// evaluateRules returns the alerts that the estimate fires or resolves. The
// evidence is that of a new tick, or nil.
func (b *Book) evaluateRules(evidence *pooled.Evidence) []alerts.Alert {
	var due []alerts.Alert
	for i := range b.rules {
		r := &b.rules[i]
		if r.figure != nil {
			due = b.evaluateLevel(r, due)
		} else if evidence != nil {
			due = b.evaluateJump(r, *evidence, due)
		}
		if r.Withheld && !b.last.WarmUp {
			r.Withheld = false
			due = append(due, *r.Open)
		}
	}
	b.listAlerts()
	return due
}

func (b *Book) evaluateJump(r *ruleState, e pooled.Evidence, due []alerts.Alert) []alerts.Alert {
	was := r.Open != nil
	switch firing := r.Sums.Step(e, b.history.newest(), r.limit, was); {
	case firing && !was:
		leading := r.Sums.Leading()
		b.open(r)
		b.describeJump(r.Open, max(leading.Since, b.history.oldest), leading == r.Sums.Falls)
	case was && !firing:
		return b.resolve(&r.progress, "the members move apart again, or the window has absorbed the new level", due)
	}
	return due
}

// evaluateLevel neither fires nor resolves while the figure is unknown.
func (b *Book) evaluateLevel(r *ruleState, due []alerts.Alert) []alerts.Alert {
	value := float64(r.figure.of(&b.estimate))
	switch {
	case !b.estimate.HasPositions():
		r.Streak = 0
		return b.withdraw(&r.progress, "the book has no positions", due)
	case r.Open != nil && !math.IsNaN(value) && !r.beyond(value, r.Clear):
		r.Open.Value = &value
		reason := fmt.Sprintf("%s is %s, no longer %s %s", r.figure.noun, FormatFigure(r.When, value), r.side(), FormatFigure(r.When, r.Clear))
		return b.resolve(&r.progress, reason, due)
	case r.Open != nil || !r.beyond(value, r.Threshold):
		r.Streak = 0
		return due
	case r.Streak == 0:
		r.Streak, r.Since = 1, b.last.Time
	case b.last.Seq == 0: // a change of positions is no further tick
		r.Streak++
	}
	if r.Streak >= r.ForTicks {
		b.open(r)
		b.describeLevel(r, value)
	}
	return due
}

// open starts a rule's alert. It is withheld until evaluateRules returns it.
func (b *Book) open(r *ruleState) {
	at := b.last
	r.Withheld = true
	r.Open = &alerts.Alert{
		// A pair of the same name, under a rule of the same name, must not share the ID.
		ID:   alerts.ID("book\x00"+b.name, r.Name, at.Time, at.Seq),
		Pair: b.name, Book: b.name, Rule: r.Name, When: r.When, Runbook: r.Runbook,
		State: alerts.Firing, Severity: r.Severity, Time: at.Time, Seq: at.Seq,
	}
}

// resolve ends the open alert with an all-clear.
func (b *Book) resolve(r *progress, reason string, due []alerts.Alert) []alerts.Alert {
	return b.end(r, alerts.Alert.Resolve, reason, due)
}

// withdraw ends the open alert, if any, as its condition is no longer watched.
func (b *Book) withdraw(r *progress, reason string, due []alerts.Alert) []alerts.Alert {
	return b.end(r, alerts.Alert.Withdraw, reason, due)
}

// end appends the alert's last message to due, if anyone was told of the first.
func (b *Book) end(r *progress, message func(alerts.Alert, string) alerts.Alert, reason string, due []alerts.Alert) []alerts.Alert {
	open, withheld := r.Open, r.Withheld
	r.Open, r.Withheld = nil, false
	if open == nil || withheld {
		return due
	}
	a := message(*open, reason)
	a.Time, a.Seq = b.last.Time, b.last.Seq
	return append(due, a)
}
