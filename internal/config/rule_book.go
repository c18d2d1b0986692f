package config

import (
	"fmt"
	"slices"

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
