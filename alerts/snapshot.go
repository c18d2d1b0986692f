package alerts

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"cotail/estimators"
	"cotail/window"
)

// storedWatcher is a snapshot. Every later release must open it, so the types
// named stored… may gain fields, but never lose or change one.
type storedWatcher struct {
	Rules []storedRule `json:"rules"`

	// The detector's marks, and the window they were made for. They can be made
	// anew from its ticks, though not quite the same.
	Marks  []byte     `json:"marks,omitempty"`
	Anchor [2]float64 `json:"anchor"`
	Window int        `json:"window"`
	K      int        `json:"k"`
}

type storedRule struct {
	Name       string `json:"name"`
	Definition string `json:"definition"`
	Open       *Alert `json:"open,omitempty"`
	Withheld   bool   `json:"withheld,omitempty"`

	Run     *storedRun     `json:"run,omitempty"`     // Jump and Drop
	Streak  *storedStreak  `json:"streak,omitempty"`  // Level
	History *storedHistory `json:"history,omitempty"` // Level and Crash, of percentiles
	Levels  *storedLevels  `json:"levels,omitempty"`  // likewise
	Quiet   int            `json:"quiet,omitempty"`   // JointBreach and Crash
}

// adoptAdaptive lets a rule carry on when the adaptive filter takes over from ewma.
// Both estimate the same figures, so their history still holds.
func (s *storedRule) adoptAdaptive() {
	const was, now = ", filter ewma", ", filter adaptive"
	s.Definition = strings.Replace(s.Definition, was, now, 1)
	if s.History != nil {
		s.History.Basis = strings.Replace(s.History.Basis, was, now, 1)
	}
}

// maxCount is more ticks than any pair has had, and far from an overflow.
const maxCount = 1 << 50

// Snapshot returns, as JSON, all that affects w's later alerts besides its tracker.
func (w *Watcher) Snapshot() ([]byte, error) {
	stored := storedWatcher{Window: w.config.Size, K: w.config.K}
	for _, rule := range w.rules {
		s := storedRule{Name: rule.Name, Definition: rule.trigger.definition(), Open: rule.open, Withheld: rule.withheld}
		rule.trigger.save(&s)
		stored.Rules = append(stored.Rules, s)
	}
	if w.tick.reference != nil {
		stored.Marks, stored.Anchor = w.tick.reference.Save()
	}
	return json.Marshal(stored)
}

// Restore makes a new Watcher carry on from a snapshot, whose rules and settings
// may have been others. Rules are matched by name. It returns the alerts that
// end because they no longer apply, and notes on what was reset and why.
//
// The tracker must be restored already. Last is the reading at the last tick,
// with a zero Estimate if the tracker has none. After an error, discard w.
func (w *Watcher) Restore(snapshot []byte, last *estimators.Reading) (ended []Alert, notes []string, err error) {
	var stored storedWatcher
	if err := json.Unmarshal(snapshot, &stored); err != nil {
		return nil, nil, fmt.Errorf("the snapshot's alerts: %w", err)
	}
	sameWindow := stored.Window == w.config.Size && stored.K == w.config.K && w.tracker.Estimate() != nil
	if reference := w.tick.reference; reference != nil && stored.Marks != nil && sameWindow {
		if err := reference.Load(stored.Marks, stored.Anchor); err != nil {
			return nil, nil, fmt.Errorf("the snapshot's alerts: %w", err)
		}
	}
	seen := map[string]bool{}
	for i := range stored.Rules {
		s := &stored.Rules[i]
		if seen[s.Name] {
			return nil, nil, fmt.Errorf("the snapshot has rule %q twice", s.Name)
		}
		seen[s.Name] = true
		end, note, err := w.restoreRule(s, last)
		if err != nil {
			return nil, nil, fmt.Errorf("the snapshot's rule %q: %w", s.Name, err)
		}
		ended = append(ended, end...)
		if note != "" {
			notes = append(notes, fmt.Sprintf("rule %q: %s", s.Name, note))
		}
	}
	return ended, notes, nil
}

// restoreRule restores the parts of a stored rule that still apply. It returns the
// end of its open alert, if that cannot go on.
func (w *Watcher) restoreRule(s *storedRule, last *estimators.Reading) (end []Alert, note string, err error) {
	if s.Open == nil && s.Withheld || s.Open != nil && (s.Open.State != Firing || s.Open.Severity == "") {
		return nil, "", errors.New("its alert is impossible")
	}
	rule := w.findRule(s.Name)
	if rule == nil {
		removed := ruleState{open: s.Open, withheld: s.Withheld}
		return removed.withdraw(last, "its rule was removed", nil), "it no longer applies to the pair, and its state was dropped", nil
	}
	if w.config.Filter == window.Adaptive {
		s.adoptAdaptive()
	}
	note, err = rule.trigger.load(s)
	if err != nil {
		return nil, "", err
	}
	rule.open, rule.withheld = s.Open, s.Withheld
	now := rule.trigger.definition()
	if s.Definition != now && note == "" {
		note = fmt.Sprintf("it was %q and is now %q", s.Definition, now)
	}
	switch {
	case w.tracker.Estimate() == nil:
		rule.trigger.resetRun()
		end = rule.withdraw(last, "the pair's settings were changed, and its window has to fill again", nil)
	case s.Definition != now && s.Open != nil:
		end = w.endIfRuleChanged(rule, s, last)
	}
	return end, note, nil
}

// endIfRuleChanged returns the end of an open alert whose rule has changed, unless
// only its level has, and the figure is still beyond it.
func (w *Watcher) endIfRuleChanged(rule *ruleState, s *storedRule, last *estimators.Reading) []Alert {
	level, isLevel := rule.trigger.(*levelTrigger)
	switch {
	case !isLevel || !level.inherits(s):
		return rule.withdraw(last, "its rule, or a setting that the rule depends on, was changed", nil)
	case level.holdsAt(last):
		return nil
	}
	reason := level.resolve(rule.open, &tick{reading: last, tails: w.config.Tails})
	return rule.close(rule.open.Resolve("the limit was changed, and "+reason), last, nil)
}
