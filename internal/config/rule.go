package config

import (
	"cmp"
	"slices"
	"strings"
	"time"
	"unicode"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/internal/config/pattern"
	"cotail/internal/engine/book"
)

// What a rule can watch, besides the figures of an estimate.
const (
	whenJump   = "tdc_jump"
	whenDrop   = "tdc_drop"
	whenBreach = "joint_breach"
	whenCrash  = "crash"
	whenSilent = "silent"
)

const (
	maxRuleNameBytes = 100
	maxRunbookBytes  = 500
)

// Rule is an entry of the rules section. Once it is loaded, Name and Severity are set.
type Rule struct {
	Name     string          `yaml:"name"`
	When     string          `yaml:"when"`
	Severity alerts.Severity `yaml:"severity"`
	Match    pattern.List    `yaml:"match"`
	Runbook  string          `yaml:"runbook"`

	FalseAlarmEvery *float64 `yaml:"false_alarm_every"`

	Above           *float64 `yaml:"above"`
	Below           *float64 `yaml:"below"`
	AbovePercentile *float64 `yaml:"above_percentile"`
	BelowPercentile *float64 `yaml:"below_percentile"`
	Clear           *float64 `yaml:"clear"`
	ForTicks        *int     `yaml:"for_ticks"`

	HoldTicks *int   `yaml:"hold_ticks"`
	Series    string `yaml:"series"`

	After *time.Duration `yaml:"after"`
	Hours *Hours         `yaml:"hours"`

	level alerts.Level // if When is a figure
}

func (r *Rule) matches(pair string) bool { return r.Match.Match(pair) }

func (r *Rule) validate() error {
	r.Name, r.Severity = cmp.Or(r.Name, r.When), cmp.Or(r.Severity, alerts.Warning)
	r.When = cmp.Or(bookAliases[r.When], r.When)
	r.Runbook = strings.Join(strings.Fields(r.Runbook), " ")
	choices := append([]string{whenJump, whenDrop, whenBreach, whenCrash, whenSilent, book.WhenJump}, book.Figures()...)
	for field := range estimators.Fields() {
		choices = append(choices, field.Name())
		if field.Name() == r.When {
			r.level.Field = field
		}
	}
	switch {
	case r.When == "":
		return errorAt("when", "is missing; use one of %s", strings.Join(choices, ", "))
	case !slices.Contains(choices, r.When):
		return errorAt("when", "%q is nothing a rule can watch; %s", r.When, suggest(r.When, choices))
	case len(r.Name) > maxRuleNameBytes || strings.ContainsFunc(r.Name, unicode.IsControl):
		return errorAt("name", "must be one line of at most %d bytes", maxRuleNameBytes)
	case len(r.Runbook) > maxRunbookBytes:
		return errorAt("runbook", "is over %d bytes; give a link to it, or one line", maxRunbookBytes)
	case r.Match != nil && len(r.Match) == 0:
		return errorAt("match", "is empty, so the rule would never fire; leave it out to match all pairs")
	}
	if err := r.checkKeys(); err != nil {
		return err
	}
	switch {
	case r.level.Field.Name() != "":
		return r.resolveLevel()
	case r.watchesBookFigure():
		return r.resolveBookLevel()
	case valueOr(r.FalseAlarmEvery, 1) < 1:
		return errorAt("false_alarm_every", "%g is out of range; use a number of ticks, such as 5000", *r.FalseAlarmEvery)
	case valueOr(r.HoldTicks, 1) < 1:
		return errorAt("hold_ticks", "%d is too few; use 1 or more", *r.HoldTicks)
	case r.When == whenCrash:
		return r.checkCrash()
	case r.When == whenSilent && r.After == nil:
		return errorAt("after", "is missing; say how long a pair may go without a tick, such as 5m")
	case r.When == whenSilent && *r.After < time.Second:
		return errorAt("after", "%s is too short; use 1s or more, such as 5m", *r.After)
	}
	return nil
}

// checkKeys refuses a key that this kind of rule would ignore.
func (r *Rule) checkKeys() error {
	figure, onFigure := r.level.Field.Name() != "" || r.watchesBookFigure(), "a figure, such as mes or tdc"
	crash := r.When == whenCrash
	change := r.When == whenJump || r.When == whenDrop || r.When == book.WhenJump
	for _, key := range []struct {
		name         string
		set, applies bool
		appliesTo    string
	}{
		{"false_alarm_every", r.FalseAlarmEvery != nil, change, "tdc_jump, tdc_drop or book_jump"},
		{"above", r.Above != nil, figure || crash, "crash, or " + onFigure},
		{"below", r.Below != nil, figure, onFigure},
		{"above_percentile", r.AbovePercentile != nil, figure || crash, "crash, or " + onFigure},
		{"below_percentile", r.BelowPercentile != nil, figure, onFigure},
		{"clear", r.Clear != nil, figure, onFigure},
		{"for_ticks", r.ForTicks != nil, figure, onFigure},
		{"hold_ticks", r.HoldTicks != nil, r.When == whenBreach || crash, "joint_breach or crash"},
		{"series", r.Series != "", crash, whenCrash},
		{"after", r.After != nil, r.When == whenSilent, whenSilent},
		{"hours", r.Hours != nil, r.When == whenSilent, whenSilent},
	} {
		if key.set && !key.applies {
			return errorAt(key.name, "does not apply to %s; remove it, or set when to %s", r.When, key.appliesTo)
		}
	}
	return nil
}
