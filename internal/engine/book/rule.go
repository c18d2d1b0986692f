package book

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"cotail/alerts"
	"cotail/internal/format/humanize"
	"cotail/internal/format/nullable"
)

// WhenJump is the condition that the members have begun to move together. Every
// other is one of [Figures].
const WhenJump = "book_jump"

// WhenStale is the one figure that is a share, and not money.
const WhenStale = "book_stale"

const whenLoss = "book_loss"

// A Rule says when a book raises an alert, and how urgent it is.
type Rule struct {
	Name     string // unique among a book's rules
	When     string
	Severity alerts.Severity
	Runbook  string

	FalseAlarmEvery float64 // of WhenJump: mean ticks between alerts while nothing changes

	// Of a figure, as in [alerts.Level].
	Below     bool
	Threshold float64
	Clear     float64
	ForTicks  int
}

// A figure is something of an estimate that a rule can watch.
type figure struct {
	when, noun string
	of         func(*Estimate) nullable.Float
}

var figures = []figure{
	{"book_es", "the expected shortfall", func(e *Estimate) nullable.Float { return e.ES }},
	{"book_var", "the value at risk", func(e *Estimate) nullable.Float { return e.VaR }},
	{whenLoss, "the last tick's loss", func(e *Estimate) nullable.Float { return e.Loss }},
	{"book_what_if", "the expected what-if loss", func(e *Estimate) nullable.Float { return e.WhatIf.Loss }},
	{"book_covar", "the one-in-ten what-if loss", func(e *Estimate) nullable.Float { return e.WhatIf.CoVaR }},
	{WhenStale, "the share of the exposure with no fresh price", func(e *Estimate) nullable.Float { return nullable.Float(e.StaleShare) }},
}

// Figures returns the names of what a rule can set a level on.
func Figures() []string {
	var names []string
	for _, f := range figures {
		names = append(names, f.when)
	}
	return names
}

// figureOf returns the figure of that name, or nil.
func figureOf(when string) *figure {
	if i := slices.IndexFunc(figures, func(f figure) bool { return f.when == when }); i >= 0 {
		return &figures[i]
	}
	return nil
}

// Figure returns the figure that a rule watches, and its name in a sentence. There
// is none for a jump.
func (e *Estimate) Figure(when string) (noun string, value float64, ok bool) {
	f := figureOf(when)
	if f == nil {
		return "", 0, false
	}
	return f.noun, float64(f.of(e)), true
}

// FormatFigure writes a value of the figure that a rule watches.
func FormatFigure(when string, value float64) string {
	if when == WhenStale {
		return humanize.Percent(value)
	}
	return humanize.Money(value)
}

func validateRules(rules []Rule) error {
	for i, r := range rules {
		if slices.ContainsFunc(rules[:i], func(other Rule) bool { return other.Name == r.Name }) {
			return fmt.Errorf("two rules are named %q", r.Name)
		}
		if err := r.validate(); err != nil {
			return fmt.Errorf("rule %q: %w", r.Name, err)
		}
	}
	return nil
}

func (r *Rule) validate() error {
	jump, gap := r.When == WhenJump, r.Threshold-r.Clear
	switch {
	case r.Name == "":
		return errors.New("a rule needs a name")
	case !jump && figureOf(r.When) == nil:
		return fmt.Errorf("a book has no %q to watch", r.When)
	case jump && (math.IsNaN(r.FalseAlarmEvery) || r.FalseAlarmEvery < 1 || math.IsInf(r.FalseAlarmEvery, 1)):
		return fmt.Errorf("false alarms cannot come every %g ticks: use a number such as 5000", r.FalseAlarmEvery)
	case math.IsNaN(gap) || math.IsInf(gap, 0):
		return errors.New("its threshold and clear must be finite")
	case r.beyond(r.Clear, r.Threshold):
		return fmt.Errorf("clear is %g, which is beyond the threshold of %g", r.Clear, r.Threshold)
	}
	return new(alerts.Severity).UnmarshalText([]byte(r.Severity))
}

func (r *Rule) beyond(value, level float64) bool {
	if r.Below {
		return value < level
	}
	return value > level
}

func (r *Rule) side() string {
	if r.Below {
		return "below"
	}
	return "above"
}

// definition changes whenever an alert raised under the rule would no longer apply.
// It leaves out the threshold: under a new one the alert goes on until the figure
// clears it. It is stored, so its wording must stay.
func (r *Rule) definition() string {
	if r.When == WhenJump {
		return r.When
	}
	return r.When + " " + r.side()
}
