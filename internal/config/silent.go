package config

import (
	"time"

	"cotail/alerts"
	"cotail/internal/marketdata/calendar"
)

// A SilentRule fires for a pair that has had no tick for a while.
type SilentRule struct {
	Name     string
	Severity alerts.Severity
	Runbook  string
	Match    func(pair string) bool
	After    time.Duration // of trading time
	Hours    *calendar.Hours
}

// SilentRules returns the rules on silent feeds. They need a clock, so no engine
// runs them.
func (c *Config) SilentRules() []SilentRule {
	var rules []SilentRule
	for _, r := range c.Rules {
		if r.When == whenSilent {
			rules = append(rules, SilentRule{
				Name: r.Name, Severity: r.Severity, Runbook: r.Runbook,
				Match: r.matches, After: *r.After, Hours: r.Hours.Calendar(),
			})
		}
	}
	return rules
}
