package alerts

import (
	"fmt"

	"cotail/estimators"
)

// A ruleState is a rule with its trigger and its open alert.
type ruleState struct {
	Rule
	trigger  trigger
	open     *Alert // nil unless firing
	withheld bool   // open fired during warm-up, and no one has been told
}

// observe evaluates the rule on a tick, and appends the alerts to publish to due.
func (s *ruleState) observe(t *tick, warmUp bool, due []Alert) []Alert {
	if s.withheld && !warmUp {
		s.withheld = false
		due = append(due, *s.open)
	}
	r, firing := t.reading, s.open != nil
	if r.Flags.Has(estimators.DegenerateTail) {
		s.trigger.resetRun()
		return s.end(r, "a series has too few distinct moves to measure its tail; it may be halted or pegged", due)
	}
	switch should := s.trigger.step(t, firing); {
	case should == firing:
		return due
	case firing:
		s.trigger.resolve(s.open)
		return s.end(r, s.open.Reason, due)
	}
	s.open = &Alert{
		ID: ID(r.Pair, s.Name, r.Time, r.Seq), Pair: r.Pair, Rule: s.Name, State: Firing, Severity: s.Severity,
		Time: r.Time, Seq: r.Seq, Since: r.Time, Estimate: new(*r),
	}
	s.trigger.fire(s.open, t)
	s.open.Summary = r.Pair + ": " + s.open.Summary + t.summarizer.outlook(s.open)
	s.withheld = warmUp
	if warmUp {
		return due
	}
	return append(due, *s.open)
}

// end closes the open alert, if any, at the tick of r. If anyone was told of it,
// it appends the resolved message to due.
func (s *ruleState) end(r *estimators.Reading, reason string, due []Alert) []Alert {
	open, withheld := s.open, s.withheld
	s.open, s.withheld = nil, false
	if open == nil || withheld {
		return due
	}
	a := *open
	a.State, a.Reason = Resolved, reason
	a.Time, a.Seq, a.Estimate = r.Time, r.Seq, nil
	if r.N > 0 {
		a.Estimate = new(*r)
	}
	a.Summary = fmt.Sprintf("%s: the %s alert of %s is over: %s.", a.Pair, a.Rule, formatTime(open.Time), reason)
	return append(due, a)
}
