package config

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"cotail/alerts"
	"cotail/internal/engine/book"
	"cotail/internal/format/humanize"
)

// bookAliases are the fields of a book's estimate that a rule may name as they stand.
var bookAliases = map[string]string{"es": "book_es", "var": "book_var"}

func (r *Rule) watchesBookFigure() bool { return slices.Contains(book.Figures(), r.When) }

func (r *Rule) watchesBook() bool { return r.When == book.WhenJump || r.watchesBookFigure() }

// resolveBookLevel is resolveLevel for a figure of a book.
func (r *Rule) resolveBookLevel() error {
	switch {
	case r.AbovePercentile != nil:
		return errorAt("above_percentile", "does not apply to a book, whose positions change; give above an amount")
	case r.BelowPercentile != nil:
		return errorAt("below_percentile", "does not apply to a book, whose positions change; give below an amount")
	case r.Above == nil && r.Below == nil:
		return errorAt("when", "%s needs a level; add above or below", r.When)
	case r.When == book.WhenStale && valueOr(r.Above, 0) >= 1:
		return errorAt("above", "%s is always from 0 to 1, so %g is no use; write 20%% as 0.2", r.When, *r.Above)
	}
	return r.resolveLevel()
}

func (r *Rule) describeBookLevel() string {
	l, side := r.level, "above"
	if l.Below {
		side = "below"
	}
	return fmt.Sprintf("%s %s %s for %s; clears at %s",
		r.When, side, book.FormatFigure(r.When, l.Threshold), humanize.Counted(l.ForTicks, "tick"), book.FormatFigure(r.When, l.Clear))
}

// defaultBookRules returns book_jump, unless the config has a rule of that kind or
// name itself, or turns all rules off with an empty list.
func (c *Config) defaultBookRules() []Rule {
	replaces := func(r Rule) bool { return r.When == book.WhenJump || r.Name == book.WhenJump }
	if c.Rules != nil && len(c.Rules) == 0 || slices.ContainsFunc(c.Rules, replaces) {
		return nil
	}
	// It stands in for its members' jump alerts, so it must reach whoever they would.
	rule := Rule{Name: book.WhenJump, When: book.WhenJump, Severity: alerts.Warning}
	for _, r := range c.Rules {
		if r.When == whenJump && (r.Severity == alerts.Critical || r.Severity == alerts.Error && rule.Severity == alerts.Warning) {
			rule.Severity = r.Severity
		}
	}
	return []Rule{rule}
}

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
