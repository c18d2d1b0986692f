package config

import (
	"cmp"
	"fmt"
	"slices"

	"cotail/alerts"
	"cotail/internal/engine"
)

func (c *Config) checkRules() error {
	names := c.RuleNames()
	for i, name := range names {
		if first := slices.Index(names, name); first < i {
			return errorAt(fmt.Sprintf("rules[%d].name", i), "rules[%d] is already called %q; give each rule a name of its own", first, name)
		}
	}
	return nil
}

// rulesInForce returns the configured rules, or the default one if the section is
// absent, and then the default rule of books.
func (c *Config) rulesInForce() []Rule {
	rules := c.Rules
	if rules == nil {
		rules = []Rule{{Name: engine.DefaultRule, When: whenJump, Severity: alerts.Warning}}
	}
	return slices.Concat(rules, c.defaultBookRules())
}

// RuleNames returns the names of the rules in force.
func (c *Config) RuleNames() []string {
	var names []string
	for _, r := range c.rulesInForce() {
		names = append(names, r.Name)
	}
	return names
}

// applyRules gives s the rules that match a pair.
func (c *Config) applyRules(pair string, s *engine.Settings) {
	if c.Rules == nil {
		return
	}
	s.Rules = []alerts.Rule{}
	for i := range c.Rules {
		r := &c.Rules[i]
		if r.When == whenSilent || r.watchesBook() || !r.matches(pair) {
			continue
		}
		every := valueOr(cmp.Or(c.flags.FalseAlarmEvery, r.FalseAlarmEvery), s.FalseAlarmEvery)
		s.Rules = append(s.Rules, alerts.Rule{Name: r.Name, Severity: r.Severity, When: r.condition(every), Runbook: r.Runbook})
	}
}

func (r *Rule) condition(falseAlarmEvery float64) alerts.Condition {
	switch r.When {
	case whenJump:
		return alerts.Jump{FalseAlarmEvery: falseAlarmEvery}
	case whenDrop:
		return alerts.Drop{FalseAlarmEvery: falseAlarmEvery}
	case whenBreach:
		return alerts.JointBreach{HoldTicks: valueOr(r.HoldTicks, 1)}
	case whenCrash:
		return r.crash()
	default:
		return r.level
	}
}
