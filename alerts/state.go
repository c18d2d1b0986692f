package alerts

import "cotail/estimators"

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
	// A crash needs no estimate, and a peg that breaks is one.
	switch crash, isCrash := s.trigger.(*crashTrigger); {
	case isCrash && s.open != nil && crash.exceeds(s.open):
		due = s.withdraw(t.reading, "a larger move has raised a new alert in its place", due)
	case !isCrash && t.reading.Flags.Has(estimators.DegenerateTail):
		s.trigger.resetRun()
		return s.withdraw(t.reading, "a series has too few distinct moves to measure its tail; it may be halted or pegged", due)
	}
	firing := s.open != nil
	switch should := s.trigger.step(t, firing); {
	case should == firing:
		return due
	case firing:
		reason := s.trigger.resolve(s.open, t)
		return s.close(s.open.Resolve(reason), t.reading, due)
	default:
		return s.fire(t, warmUp, due)
	}
}

func (s *ruleState) fire(t *tick, warmUp bool, due []Alert) []Alert {
	r := t.reading
	s.open = &Alert{
		ID: ID(r.Pair, s.Name, r.Time, r.Seq), Pair: r.Pair, Rule: s.Name, State: Firing, Severity: s.Severity,
		Time: r.Time, Seq: r.Seq, Since: r.Time, Runbook: s.Runbook, Estimate: new(*r),
	}
	s.trigger.fire(s.open, t)
	s.open.Summary += dataCaveat(r)
	s.withheld = warmUp
	if warmUp {
		return due
	}
	return append(due, *s.open)
}

// withdraw closes the open alert, if any, without an all-clear.
func (s *ruleState) withdraw(r *estimators.Reading, reason string, due []Alert) []Alert {
	if s.open == nil {
		return due
	}
	return s.close(s.open.Withdraw(reason), r, due)
}

// close ends the open alert at the tick of r. If anyone was told of it, it
// appends end to due.
func (s *ruleState) close(end Alert, r *estimators.Reading, due []Alert) []Alert {
	withheld := s.withheld
	s.open, s.withheld = nil, false
	if withheld {
		return due
	}
	end.Time, end.Seq, end.Estimate = r.Time, r.Seq, nil
	if r.N > 0 {
		end.Estimate = new(*r)
	}
	return append(due, end)
}
