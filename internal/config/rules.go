package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"cotail/alerts"
	"cotail/internal/engine"
	"cotail/internal/format/humanize"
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

// RuleNames returns the names of all rules, or that of the default one.
func (c *Config) RuleNames() []string {
	if c.Rules == nil {
		return []string{engine.DefaultRule}
	}
	names := make([]string, len(c.Rules))
	for i := range c.Rules {
		names[i] = c.Rules[i].Name
	}
	return names
}

// DescribeRules returns a line for each rule in force.
func (c *Config) DescribeRules() []string {
	rules := c.Rules
	if rules == nil {
		rules = []Rule{{Name: engine.DefaultRule, When: whenJump, Severity: alerts.Warning}}
	}
	lines := make([]string, len(rules))
	for i, r := range rules {
		pairs := "all pairs"
		if r.Match != nil {
			pairs = "pairs " + strings.Trim(fmt.Sprintf("%q", r.Match), "[]")
		}
		lines[i] = fmt.Sprintf("%s (%s, %s): %s", r.Name, r.Severity, pairs, r.describe())
	}
	return lines
}

func (r *Rule) describe() string {
	every := ""
	if r.FalseAlarmEvery != nil {
		every = ", with a false alarm every " + humanize.Counted(int64(*r.FalseAlarmEvery), "tick")
	}
	switch r.When {
	case whenJump:
		return "tail dependence jumps" + every
	case whenDrop:
		return "tail dependence drops" + every
	case whenBreach:
		return "both series break their value at risk; clears after " + humanize.Counted(valueOr(r.HoldTicks, 1), "quiet tick")
	case whenSilent:
		return fmt.Sprintf("no tick for %s, %s", *r.After, r.Hours)
	}
	l, side, unit := r.level, "above", ""
	if l.Below {
		side = "below"
	}
	if l.Percentile {
		unit = "percentile "
	}
	return fmt.Sprintf("%s %s %s%g for %s; clears at %s%g", r.When, side, unit, l.Threshold, humanize.Counted(l.ForTicks, "tick"), unit, l.Clear)
}

// applyRules gives s the rules that match a pair.
func (c *Config) applyRules(pair string, s *engine.Settings) {
	if c.Rules == nil {
		return
	}
	s.Rules = []alerts.Rule{}
	for i := range c.Rules {
		r := &c.Rules[i]
		if r.When == whenSilent || !r.matches(pair) {
			continue
		}
		every := valueOr(cmp.Or(c.flags.FalseAlarmEvery, r.FalseAlarmEvery), s.FalseAlarmEvery)
		s.Rules = append(s.Rules, alerts.Rule{Name: r.Name, Severity: r.Severity, When: r.condition(every)})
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
	default:
		return r.level
	}
}
