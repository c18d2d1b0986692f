package config

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"cotail/internal/engine/book"
)

// BookNamed returns the entry of Books with that name, or nil.
func (c *Config) BookNamed(name string) *Book {
	if i := slices.IndexFunc(c.Books, func(b Book) bool { return b.Name == name }); i >= 0 {
		return &c.Books[i]
	}
	return nil
}

// BookSettings returns a book's settings. Each is taken from the first that has it
// of the flags, the first entry of Pairs that matches "X/*", Defaults and the
// built-in defaults. The book need not be in Books.
func (c *Config) BookSettings(name, x string) (book.Settings, error) {
	return c.BookSettingsForHistory(name, x, 2*defaultWindow)
}

// BookSettingsForHistory is [Config.BookSettings] with the window of [Config.EngineForHistory].
func (c *Config) BookSettingsForHistory(name, x string, ticks int) (book.Settings, error) {
	pair, _, err := c.EngineForHistory(x+"/*", ticks)
	s := book.Settings{Config: pair.Config, X: x, FalseAlarmEvery: pair.FalseAlarmEvery, MaxReturn: pair.MaxReturn, Rules: []book.Rule{}}
	if entry := c.BookNamed(name); entry != nil {
		s.WhatIf = float64(entry.WhatIf)
	}
	for _, r := range slices.Concat(c.Rules, c.defaultBookRules()) {
		if !r.watchesBook() || !r.matches(name) {
			continue
		}
		s.Rules = append(s.Rules, book.Rule{
			Name: r.Name, When: r.When, Severity: r.Severity, Runbook: r.Runbook,
			FalseAlarmEvery: valueOr(cmp.Or(c.flags.FalseAlarmEvery, r.FalseAlarmEvery), s.FalseAlarmEvery),
			Below:           r.level.Below, Threshold: r.level.Threshold, Clear: r.level.Clear, ForTicks: r.level.ForTicks,
		})
	}
	return s, err
}

// A Fall is a share of a price that is lost, written as 0.05 or 5%.
type Fall float64

// UnmarshalText implements [encoding.TextUnmarshaler].
func (f *Fall) UnmarshalText(text []byte) error {
	digits, percent := strings.CutSuffix(string(text), "%")
	fall, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if percent {
		fall /= 100
	}
	if err != nil || math.IsNaN(fall) || fall <= 0 || fall >= 1 {
		return fmt.Errorf("%q is not a fall of X; write 5%% or 0.05, with no sign", text)
	}
	*f = Fall(fall)
	return nil
}
