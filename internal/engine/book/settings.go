package book

import (
	"errors"
	"fmt"
	"math"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/window"
)

// DefaultWhatIf is the fall of X that a what-if supposes, unless another is chosen.
const DefaultWhatIf = 0.05

// Settings is all that shapes a book's output.
type Settings struct {
	// Config applies to the members and to the book's own loss. A book always
	// watches losses, whatever its Tails say.
	estimators.Config
	X               string
	FalseAlarmEvery float64 // mean ticks between false alarms of the default rule
	MaxReturn       float64 // a larger return is left out; 0 is no limit
	WhatIf          float64 // the fall of X to price, such as 0.05; 0 is DefaultWhatIf

	// Rules are the book's alert rules. Nil stands for the default one, WhenJump;
	// an empty slice for none.
	Rules []Rule
}

// resolved returns s with its defaults filled in, or an error if it is not valid.
func (s Settings) resolved() (Settings, error) {
	s.Tails = window.Tails{X: window.Lower, Y: window.Lower}
	if s.WhatIf == 0 {
		s.WhatIf = DefaultWhatIf
	}
	if s.Rules == nil {
		s.Rules = []Rule{{Name: WhenJump, When: WhenJump, Severity: alerts.Warning, FalseAlarmEvery: s.FalseAlarmEvery}}
	}
	switch {
	case s.X == "":
		return s, errors.New("a book needs an X")
	case math.IsNaN(s.WhatIf) || s.WhatIf < 0 || s.WhatIf >= 1:
		return s, fmt.Errorf("the what-if fall is %g: use a fraction such as 0.05", s.WhatIf)
	}
	return s, errors.Join(s.Validate(), validateRules(s.Rules))
}

// RulesInForce returns Rules, or the default one in their place.
func (s Settings) RulesInForce() []Rule {
	s, _ = s.resolved() // the rules are filled in either way
	return s.Rules
}

// FalseAlarmRate returns the false alarms to expect of a tick.
func (s Settings) FalseAlarmRate() float64 {
	rate := 0.0
	for _, rule := range s.RulesInForce() {
		if rule.When == WhenJump {
			rate += 1 / rule.FalseAlarmEvery
		}
	}
	return rate
}

// forPair returns the settings of an engine that estimates and raises no alerts.
func (s *Settings) forPair() engine.Settings {
	return engine.Settings{Config: s.Config, Rules: []alerts.Rule{}}
}

// forLoss is forPair for the book's own loss, whose tail index is not that of X.
func (s *Settings) forLoss() engine.Settings {
	pair := s.forPair()
	pair.Alpha = 0
	return pair
}

// historyTicks is how many ticks a book keeps: enough to fill a window, even if
// the book's value did not move on some of them.
func (s *Settings) historyTicks() int { return s.TicksToFill() + s.Size/10 }
