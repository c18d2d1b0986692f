package config_test

import (
	"strings"
	"testing"

	"cotail/alerts"
	"cotail/internal/config"
)

func TestExclusionsWorkWhereverPatternsDo(t *testing.T) {
	c, err := loadRules(t, `
pairs: [{match: ["us-index/*", "!us-index/JPM"], window: 500}]
rules:
  - {name: jump, when: tdc_jump, match: ["*", "!us-index/JPM"]}
  - {name: feed, when: silent, after: 5m, match: "!*/JPM"}
channels:
  - {type: slack, url: "https://example.com", pairs: ["!us-index/JPM", "us-index/*"], rules: "!feed"}
`, config.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	channels, err := c.ResolveChannels()
	if err != nil {
		t.Fatal(err)
	}
	for pair, want := range map[string]bool{"us-index/JPM": false, "us-index/BAC": true} {
		s, err := c.Engine(pair)
		if err != nil {
			t.Fatal(err)
		}
		for what, got := range map[string]bool{
			"the settings":    s.Size == 500,
			"the rule":        len(s.Rules) == 1,
			"the silent rule": c.SilentRules()[0].Match(pair),
			"the channel":     channels[0].Wants(alerts.Alert{Pair: pair, Rule: "jump"}),
		} {
			if got != want {
				t.Errorf("%s applies to %s: %v, want %v", what, pair, got, want)
			}
		}
	}
	if channels[0].Wants(alerts.Alert{Pair: "us-index/BAC", Rule: "feed"}) {
		t.Error("the channel takes a rule that it excludes")
	}
}

func TestAnExclusionThatCannotWorkIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"rules:\n- when: tdc_jump\n  match:\n  - '*'\n  - !us-index/JPM\n":          "put it in quotes",
		`rules: [{when: tdc_jump, match: "!"}]`:                                     "excludes nothing",
		`channels: [{type: slack, url: "https://example.com", rules: "!tdc_jumb"}]`: `did you mean "tdc_jump"`,
	} {
		if _, err := loadRules(t, text, config.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
