package pattern_test

import (
	"slices"
	"strings"
	"testing"

	"cotail/internal/config/pattern"
)

func TestAListSelectsItsPatternsLessItsExclusions(t *testing.T) {
	names := []string{"spy/JPM", "spy/tlt", "btc/eth", "!odd", "caf\u00e9"}
	for patterns, want := range map[string]string{
		"":                      "spy/JPM spy/tlt btc/eth !odd caf\u00e9",
		"spy/* btc/???":         "spy/JPM spy/tlt btc/eth",
		"*/* !spy/JPM":          "spy/tlt btc/eth",
		"!spy/JPM */*":          "spy/tlt btc/eth",
		"!spy/* !?odd":          "btc/eth caf\u00e9",
		"spy/JPM !spy/*":        "",
		"?odd cafe\u0301":       "!odd caf\u00e9",
		"spy spy.tlt spy/[JPM]": "",
	} {
		list, err := pattern.ParseList(strings.Fields(patterns)...)
		if err != nil {
			t.Fatal(err)
		}
		selected := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !list.Match(name) })
		if got := strings.Join(selected, " "); got != want {
			t.Errorf("%q selects %q, want %q", patterns, got, want)
		}
	}
}

func TestALoneExclusionMatchesAllOtherNames(t *testing.T) {
	p, err := pattern.Parse("!spy/*")
	if err != nil || p.Match("spy/tlt") || !p.Match("btc/eth") {
		t.Errorf("got %v, %v", p, err)
	}
}

func TestBadPatternsAreRefused(t *testing.T) {
	for _, text := range []string{"", "!", "a\xff"} {
		if _, err := pattern.Parse(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
