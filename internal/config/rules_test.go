package config_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/internal/config"
)

func loadRules(t *testing.T, text string, flags config.Settings) (*config.Config, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "rules.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return config.Load(path, flags)
}

func rulesFor(t *testing.T, c *config.Config, pair string) []string {
	t.Helper()
	s, err := c.Engine(pair)
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for _, r := range s.Rules {
		when := fmt.Sprintf("%T%v", r.When, r.When)
		if l, ok := r.When.(alerts.Level); ok {
			when = fmt.Sprintln(l.Field.Name(), l.Below, l.Percentile, l.Threshold, l.Clear, l.ForTicks)
		}
		lines = append(lines, strings.TrimSpace(fmt.Sprintln(r.Name, r.Severity, when)))
	}
	return lines
}

const everyKindOfRule = `
pairs: [{match: "btc/*", false_alarm_every: 9000}]
rules:
  - {when: tdc_jump, severity: critical}
  - {when: tdc_drop, match: ["spy/*", "qqq/*"], false_alarm_every: 20000}
  - {name: shortfall, when: mes, above: 0.05, clear: 0.045, for_ticks: 3, match: "btc/*"}
  - {name: wild, when: alpha, below_percentile: 1, match: "btc/*"}
  - {name: crash, when: joint_breach, hold_ticks: 5, match: "qqq/*"}
  - {name: feed, when: silent, after: 5m, match: "spy/*"}
`

func TestAPairGetsTheRulesThatMatchIt(t *testing.T) {
	c, err := loadRules(t, everyKindOfRule, config.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	for pair, want := range map[string][]string{
		"gold/oil": {"tdc_jump critical alerts.Jump{5000}"},
		"qqq/tlt":  {"tdc_jump critical alerts.Jump{5000}", "tdc_drop warning alerts.Drop{20000}", "crash warning alerts.JointBreach{5}"},
		"spy/tlt":  {"tdc_jump critical alerts.Jump{5000}", "tdc_drop warning alerts.Drop{20000}"},
		"btc/eth":  {"tdc_jump critical alerts.Jump{9000}", "shortfall warning mes false false 0.05 0.045 3", "wild warning alpha true true 1 1 1"},
	} {
		if got := rulesFor(t, c, pair); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", pair, got, want)
		}
	}
	silent := c.SilentRules()
	if len(silent) != 1 || silent[0].Name != "feed" || silent[0].After != 5*time.Minute || !silent[0].Match("spy/tlt") || silent[0].Match("btc/eth") {
		t.Errorf("silent rules: %+v", silent)
	}
	if got, want := c.DescribeRules()[2], `shortfall (warning, pairs "btc/*"): mes above 0.05 for 3 ticks; clears at 0.045`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestTheFlagBeatsARulesOwnFalseAlarmSetting(t *testing.T) {
	c, err := loadRules(t, everyKindOfRule, config.Settings{FalseAlarmEvery: new(100.0)})
	if err != nil {
		t.Fatal(err)
	}
	if got := rulesFor(t, c, "spy/tlt")[1]; got != "tdc_drop warning alerts.Drop{100}" {
		t.Error(got)
	}
}

func TestTheDefaultRuleIsOnOnlyWithoutRules(t *testing.T) {
	for text, on := range map[string]bool{"": true, "rules:": true, "rules: []": false, "rules: [{when: silent, after: 1m}]": false} {
		c, err := loadRules(t, text, config.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		s, err := c.Engine("a/b")
		if err != nil || s.FalseAlarmRate() > 0 != on || slices.Contains(c.RuleNames(), "tdc_jump") != on {
			t.Errorf("%q: got the rules %v, %v", text, c.RuleNames(), err)
		}
	}
}

func TestAWrongRuleNamesItsKey(t *testing.T) {
	for rule, want := range map[string]string{
		"{name: a}":                                      "when: is missing",
		"{when: tdc_jmp}":                                `when: "tdc_jmp" is nothing a rule can watch; did you mean "tdc_jump"?`,
		"{when: tdc_drop, severity: high}":               `severity: "high" is not a severity`,
		"{when: tdc_jump}":                               `name: rules[0] is already called "tdc_jump"`,
		`{when: tdc_drop, name: "a\nb"}`:                 "name: must be one line",
		"{when: tdc_drop, match: []}":                    "match: is empty",
		"{when: tdc_drop, above: 0.5}":                   "above: does not apply to tdc_drop",
		"{when: tdc_drop, false_alarm_every: 0.01}":      "false_alarm_every: 0.01 is out of range",
		"{when: mes}":                                    "when: mes needs a level",
		"{when: mes, above: 1, below: 0}":                "below: cannot go with above",
		"{when: mes, above: 0.05, clear: 0.06}":          "clear: 0.06 is over the level",
		"{when: alpha, below: 2, clear: 1.5}":            "clear: 1.5 is under the level",
		"{when: mes, above: 0.05, for_ticks: 0}":         "for_ticks: 0 is too few",
		"{when: mes, above: 0.05, after: 5m}":            "after: does not apply to mes",
		"{when: tdc, above: 60}":                         "above: tdc is always from 0 to 1",
		"{when: mes, above_percentile: 0.99}":            "above_percentile: 0.99 is out of range",
		"{when: mes, below_percentile: 0}":               "below_percentile: 0 is out of range",
		"{when: tdc, above_percentile: 99, clear: 0.45}": "clear: 0.45 is out of range",
		"{when: joint_breach, hold_ticks: 0}":            "hold_ticks: 0 is too few",
		"{when: silent}":                                 "after: is missing",
		"{when: silent, after: 10ms}":                    "after: 10ms is too short",
	} {
		_, err := loadRules(t, "rules:\n  - {when: tdc_jump}\n  - "+rule, config.Settings{})
		if want = "line 3: rules[1]." + want; err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", rule, err, want)
		}
	}
}

func TestCrashRulesAndRunbooks(t *testing.T) {
	c, err := loadRules(t, `
rules:
  - {when: crash, runbook: "https://wiki.example.com/crash"}
  - {name: gap, when: crash, series: y, above: 0.2, hold_ticks: 3}
  - {when: silent, after: 5m, runbook: "Call the\n  vendor."}`, config.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	want := []string{"crash warning alerts.Crash{false 0 99.5 1}", "gap warning alerts.Crash{true 0.2 0 3}"}
	if got := rulesFor(t, c, "a/b"); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if s, _ := c.Engine("a/b"); s.Rules[0].Runbook != "https://wiki.example.com/crash" || c.SilentRules()[0].Runbook != "Call the vendor." {
		t.Errorf("the runbooks are %q and %q", s.Rules[0].Runbook, c.SilentRules()[0].Runbook)
	}
	for rule, want := range map[string]string{
		"when: crash, above: 5":                          "such as 0.05",
		"when: crash, above: -0.05":                      "such as 0.05",
		"when: crash, above: 0.05, above_percentile: 99": "cannot go with above",
		"when: crash, above_percentile: 0.995":           "use 50 to 99.9",
		"when: crash, series: spy":                       "neither x nor y",
		"when: crash, below: 0.05":                       "does not apply to crash",
		"when: tdc_jump, series: y":                      "does not apply to tdc_jump",
	} {
		if _, err := loadRules(t, "rules: [{"+rule+"}]", config.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", rule, err, want)
		}
	}
}
