package alerts

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"cotail/estimators"
)

// Level is the condition that a figure of the estimate is beyond a threshold.
// While the figure is NaN, as a shortfall is when α ≤ 1, an alert neither fires
// nor resolves.
type Level struct {
	Field     estimators.Field
	Below     bool    // fire under the threshold, not over it
	Threshold float64 // fire beyond this
	Clear     float64 // resolve when no longer beyond this: Threshold, or short of it
	ForTicks  int     // fire only after so many ticks in a row; 0 is 1

	// Percentile makes Threshold and Clear percentiles, from 0.1 to 99.9, of all
	// the values that the figure has had.
	Percentile bool
}

func (l Level) newTrigger(c estimators.Config) (trigger, error) {
	switch {
	case l.Field.Name() == "":
		return nil, errors.New("a level needs a field")
	case math.IsNaN(l.Threshold-l.Clear) || math.IsInf(l.Threshold-l.Clear, 0):
		return nil, errors.New("a level's threshold and clear must be finite")
	case l.beyond(l.Clear, l.Threshold):
		return nil, fmt.Errorf("clear is %g, which is beyond the threshold of %g", l.Clear, l.Threshold)
	case !l.Percentile:
		return &levelTrigger{Level: l, fireAt: l.Threshold, clearAt: l.Clear}, nil
	case min(l.Threshold, l.Clear) < 0.1 || max(l.Threshold, l.Clear) > 99.9:
		return nil, errors.New("a percentile must be from 0.1 to 99.9")
	}
	return &levelTrigger{Level: l, fireAt: math.NaN(), clearAt: math.NaN(), history: newHistory(basis(l.Field, c))}, nil
}

// beyond ignores a gap that may be rounding, or a constant figure would be
// beyond its own percentiles.
func (l *Level) beyond(value, level float64) bool {
	gap := value - level
	if l.Below {
		gap = -gap
	}
	return gap > 1e-9*math.Abs(level)
}

type levelTrigger struct {
	Level
	fireAt, clearAt float64  // in the figure's units; NaN until there is enough history
	history         *history // only for percentiles
	streak          storedStreak
	value           float64
}

// A storedStreak is the ticks in a row on which the figure has been beyond the
// threshold.
type storedStreak struct {
	Ticks int       `json:"ticks"`
	Since time.Time `json:"since"`
}

func (l *levelTrigger) step(t *tick, firing bool) bool {
	l.value = l.Field.Of(&t.reading.Estimate)
	if math.IsNaN(l.value) {
		l.resetRun()
		return firing
	}
	if l.history != nil && l.history.add(l.value) {
		l.readHistory()
	}
	switch {
	case firing:
		l.resetRun()
		return l.beyond(l.value, l.clearAt)
	case !l.beyond(l.value, l.fireAt):
		l.resetRun()
		return false
	case l.streak.Ticks == 0:
		l.streak.Since = t.reading.Time
	}
	l.streak.Ticks++
	return l.streak.Ticks >= l.ForTicks
}

func (l *levelTrigger) readHistory() {
	if l.history.enoughFor(l.Threshold) && l.history.enoughFor(l.Clear) {
		l.fireAt, l.clearAt = l.history.percentile(l.Threshold), l.history.percentile(l.Clear)
	}
}

func (l *levelTrigger) fire(a *Alert, t *tick) {
	a.When, a.Since, a.Value, a.Threshold = l.Field.Name(), l.streak.Since, new(l.value), new(l.fireAt)
	a.Describe(t.summarizer().level(l, t.reading))
}

func (l *levelTrigger) resolve(a *Alert, t *tick) string {
	a.Value = new(l.value)
	return t.summarizer().compare(l.Field.Name(), t.reading.P, l.value, "no longer "+l.side(), l.clearAt)
}

func (l *levelTrigger) resetRun() { l.streak.Ticks = 0 }

func (l *Level) side() string {
	if l.Below {
		return "below"
	}
	return "above"
}

// definition leaves out Clear and ForTicks: what has fired is still true without them.
func (l *levelTrigger) definition() string {
	if l.history != nil {
		return fmt.Sprintf("%s percentile %g of %s", l.side(), l.Threshold, l.history.basis)
	}
	return fmt.Sprintf("%s %s %g", l.Field.Name(), l.side(), l.Threshold)
}

func (l *levelTrigger) save(s *storedRule) {
	if l.streak.Ticks > 0 {
		s.Streak = &l.streak
	}
	if l.history == nil {
		return
	}
	s.History = l.history.save()
	if !math.IsNaN(l.fireAt) {
		s.Levels = &storedLevels{l.Threshold, l.Clear, l.fireAt, l.clearAt}
	}
}

// storedLevels are two percentiles, and their values when last read.
type storedLevels struct {
	Threshold float64 `json:"threshold"`
	Clear     float64 `json:"clear"`
	FireAt    float64 `json:"fire_at"`
	ClearAt   float64 `json:"clear_at"`
}

func (l *levelTrigger) load(s *storedRule) (note string, err error) {
	if s.Streak != nil && s.Definition == l.definition() {
		l.streak = *s.Streak
	}
	loaded, note, err := l.history.resume(s.History)
	if !loaded {
		return note, err
	}
	switch was := s.Levels; {
	case was != nil && was.Threshold == l.Threshold && was.Clear == l.Clear:
		l.fireAt, l.clearAt = was.FireAt, was.ClearAt
	case was != nil || s.Definition != l.definition():
		l.history.merge()
		l.readHistory()
	}
	return "", nil
}

// inherits reports whether the open alert of a rule that had another level is of
// the same figure and side, and can be judged by this level.
func (l *levelTrigger) inherits(s *storedRule) bool {
	definition := strings.TrimPrefix(s.Definition, l.Field.Name()+" ")
	return s.Open.When == l.Field.Name() && strings.HasPrefix(definition, l.side()+" ") && !math.IsNaN(l.clearAt)
}

// holdsAt reports whether an alert that is firing would go on at a reading.
func (l *levelTrigger) holdsAt(r *estimators.Reading) bool {
	l.value = l.Field.Of(&r.Estimate)
	return math.IsNaN(l.value) || l.beyond(l.value, l.clearAt)
}
