package config

import (
	"fmt"
	"strings"

	"cotail/internal/format/humanize"
)

// DescribeRules returns a line for each rule in force.
func (c *Config) DescribeRules() []string {
	rules := c.rulesInForce()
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
	case whenCrash:
		return r.describeCrash()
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
