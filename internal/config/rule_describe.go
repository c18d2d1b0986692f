package config

import (
	"fmt"
	"strings"

	"cotail/internal/config/pattern"
	"cotail/internal/engine/book"
	"cotail/internal/format/humanize"
)

// DescribeRules returns a line for each rule in force.
func (c *Config) DescribeRules() []string {
	rules := c.rulesInForce()
	if len(c.Books) == 0 {
		rules = rules[:len(rules)-len(c.defaultBookRules())]
	}
	lines := make([]string, len(rules))
	for i, r := range rules {
		kind := "pairs"
		if r.watchesBook() {
			kind = "books"
		}
		scope := "all " + kind
		if r.Match != nil {
			scope = kind + " " + strings.Trim(fmt.Sprintf("%q", []pattern.Pattern(r.Match)), "[]")
		}
		lines[i] = fmt.Sprintf("%s (%s, %s): %s", r.Name, r.Severity, scope, r.describe())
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
	case book.WhenJump:
		return "the members begin to move together" + every
	case whenDrop:
		return "tail dependence drops" + every
	case whenBreach:
		return "both series break their value at risk; clears after " + humanize.Counted(valueOr(r.HoldTicks, 1), "quiet tick")
	case whenCrash:
		return r.describeCrash()
	case whenSilent:
		return fmt.Sprintf("no tick for %s, %s", *r.After, r.Hours)
	}
	if r.watchesBookFigure() {
		return r.describeBookLevel()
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
