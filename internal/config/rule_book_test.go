package config_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"cotail/internal/config"
	"cotail/internal/engine/book"
)

func bookRules(t *testing.T, c *config.Config, name string) []string {
	t.Helper()
	s, err := c.BookSettings(name, "SPY")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := book.New(name, s); err != nil {
		t.Fatal(err)
	}
	var lines []string
	for _, r := range s.Rules {
		lines = append(lines, strings.TrimSpace(fmt.Sprintln(r.Name, r.When, r.FalseAlarmEvery, r.Threshold, r.Clear)))
	}
	return lines
}

func TestABookHasItsJumpRuleUnlessTheConfigSaysOtherwise(t *testing.T) {
	const jump = "book_jump book_jump 5000 0 0"
	for text, want := range map[string][]string{
		``:                          {jump},
		`rules: []`:                 nil,
		`rules: [{when: tdc_jump}]`: {jump},
		`rules: [{when: book_jump, match: ["!desk"]}]`:                   nil,
		`rules: [{name: all, when: book_jump, false_alarm_every: 900}]`:  {"all book_jump 900 0 0"},
		`rules: [{when: es, above: 250000, clear: 200000, match: desk}]`: {"es book_es 5000 250000 200000", jump},
		`rules: [{when: book_var, above: 1, match: other}]`:              {jump},
	} {
		c, err := loadRules(t, text, config.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if got := bookRules(t, c, "desk"); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
		if got := strings.Join(rulesFor(t, c, "desk"), " "); strings.Contains(got, "Level") || strings.Contains(got, "book") {
			t.Errorf("%s: a pair has the rules %q", text, got)
		}
	}
}

func TestABookTakesTheSettingsOfItsPairs(t *testing.T) {
	c, err := loadRules(t, `
defaults: {p: 0.025}
pairs: [{match: SPY/TLT, window: 300}, {match: "SPY/*", window: 500}]
books: [{name: desk, x: SPY, every: 1m, what_if: 7.5%}]
rules: [{when: book_es, above: 250000}]`, config.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if s, _ := c.BookSettings("desk", "SPY"); s.Size != 500 || s.P != 0.025 || s.WhatIf != 0.075 {
		t.Errorf("got %+v", s)
	}
	want := []string{
		"book_es (warning, all books): book_es above 250,000 for 1 tick; clears at 250,000",
		"book_jump (warning, all books): the members begin to move together",
	}
	if got := c.DescribeRules(); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAWrongBookRuleNamesItsKey(t *testing.T) {
	for text, want := range map[string]string{
		"rules: [{when: book_es}]":                       "add above or below",
		"rules: [{when: book_es, above_percentile: 99}]": "above_percentile: does not apply to a book",
		"rules: [{when: book_es, above: 5, clear: 6}]":   "clear",
		"rules: [{when: book_stale, above: 20}]":         "write 20% as 0.2",
		"rules: [{when: book_jump, above: 1}]":           "does not apply to book_jump",
		"books: [{x: SPY, every: 1m, what_if: 5}]":       "write 5% or 0.05",
	} {
		if _, err := loadRules(t, text, config.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
