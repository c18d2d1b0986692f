package config

import (
	"cmp"
	"fmt"
	"math"

	"cotail/estimators"
	"cotail/internal/config/pattern"
	"cotail/internal/engine"
	"cotail/window"
)

const (
	defaultWindow        = engine.DefaultWindow
	smallestFittedWindow = 100
	largestWindow        = 100_000_000
)

// Settings are the choices for a pair, the same as flags and as config keys.
// What is nil is left to the next source.
type Settings struct {
	Window          *int                `yaml:"window" placeholder:"N" help:"Ticks in the window (default: 1000, or half of a history under 2000; in analyze, all of it)."`
	K               *int                `yaml:"k" placeholder:"N" help:"Exceedances: the largest ticks, on which estimates rest (default: window/10)."`
	KAlpha          *int                `yaml:"k_alpha" placeholder:"N" help:"Largest ticks that estimate the tail index (default: k/2)."`
	Alpha           *float64            `yaml:"alpha" placeholder:"INDEX" help:"A known tail index (default: estimated)."`
	CorrectBias     *bool               `yaml:"correct_bias" help:"Correct the bias of the tail index, which makes it noisier; with filter ewma or none, that of the shortfalls too (default: off)."`
	Tail            *window.Tails       `yaml:"tail" placeholder:"TAIL" help:"lower (losses; the default), upper, abs, or one for each series, as in lower:upper."`
	Margins         *estimators.Margins `yaml:"margins" placeholder:"HOW" help:"scaled (the default), or raw, as in the paper."`
	Filter          *window.Filter      `yaml:"filter" placeholder:"HOW" help:"Volatility filter: adaptive (the default), ewma, or none (the default in analyze)."`
	P               *float64            `yaml:"p" placeholder:"PROBABILITY" help:"Tail probability of var_x, es_x and mes (default: 0.01)."`
	FalseAlarmEvery *float64            `yaml:"false_alarm_every" placeholder:"TICKS" help:"Mean ticks between false jump alerts, for each pair (default: 5000)."`
	MaxReturn       *float64            `yaml:"max_return" placeholder:"SIZE" help:"Reject a tick with a larger return, up or down (default: off)."`
}

// PairSettings are the settings of the pairs that match a pattern.
type PairSettings struct {
	Match pattern.List `yaml:"match"`
	Settings
}

func (p *PairSettings) validate() error {
	if len(p.Match) == 0 {
		return errorAt("match", `is missing; name the pairs these settings are for, such as "btc/*"`)
	}
	return p.Settings.validate()
}

// validate checks each setting by itself.
func (s *Settings) validate() error {
	positive := func(v *float64) bool { return v == nil || *v > 0 && !math.IsInf(*v, 1) }
	switch {
	case s.Window != nil && (*s.Window < 2 || *s.Window > largestWindow):
		return errorAt("window", "%d is out of range; use 2 to %d ticks, such as 1000", *s.Window, largestWindow)
	case s.K != nil && *s.K < 1:
		return errorAt("k", "%d is too few; use 1 or more, such as a tenth of the window", *s.K)
	case s.KAlpha != nil && *s.KAlpha < 1:
		return errorAt("k_alpha", "%d is too few; use 1 or more, such as half of k", *s.KAlpha)
	case !positive(s.Alpha):
		return errorAt("alpha", "%g is no tail index; use a positive number such as 3, or leave it out to estimate it", *s.Alpha)
	case !positive(s.P) || s.P != nil && *s.P >= 1:
		return errorAt("p", "%g is out of range; use a probability between 0 and 1, such as 0.01 for 1%%", *s.P)
	case !positive(s.FalseAlarmEvery) || s.FalseAlarmEvery != nil && *s.FalseAlarmEvery < 1:
		return errorAt("false_alarm_every", "%g is out of range; use a number of ticks, such as 5000", *s.FalseAlarmEvery)
	case !positive(s.MaxReturn):
		return errorAt("max_return", "%g is out of range; use a positive return, such as 0.5, or leave it out", *s.MaxReturn)
	}
	return nil
}

// or fills what s leaves open from other.
func (s Settings) or(other Settings) Settings {
	return Settings{
		cmp.Or(s.Window, other.Window), cmp.Or(s.K, other.K), cmp.Or(s.KAlpha, other.KAlpha),
		cmp.Or(s.Alpha, other.Alpha), cmp.Or(s.CorrectBias, other.CorrectBias),
		cmp.Or(s.Tail, other.Tail), cmp.Or(s.Margins, other.Margins),
		cmp.Or(s.Filter, other.Filter), cmp.Or(s.P, other.P),
		cmp.Or(s.FalseAlarmEvery, other.FalseAlarmEvery), cmp.Or(s.MaxReturn, other.MaxReturn),
	}
}

func valueOr[T any](set *T, fallback T) T {
	if set != nil {
		return *set
	}
	return fallback
}

// entryFor returns the index of the first entry of Pairs that matches, or -1.
func (c *Config) entryFor(pair string) int {
	for i, entry := range c.Pairs {
		if entry.Match.Match(pair) {
			return i
		}
	}
	return -1
}

func (c *Config) chosen(entry int) Settings {
	if entry < 0 {
		return c.flags.or(c.Defaults)
	}
	return c.flags.or(c.Pairs[entry].Settings).or(c.Defaults)
}

// resolveSettings fills in the defaults for an entry of Pairs. The window is size
// ticks unless the user set one.
func (c *Config) resolveSettings(entry, size int) (engine.Settings, error) {
	s := c.chosen(entry)
	defaults := engine.DefaultSettings(valueOr(s.Window, size))
	e := defaults.Config
	e.K = valueOr(s.K, e.K)
	e.KAlpha = valueOr(s.KAlpha, max(e.K/2, 1))
	e.Alpha, e.P = valueOr(s.Alpha, e.Alpha), valueOr(s.P, e.P)
	e.CorrectBias = valueOr(s.CorrectBias, false)
	e.Tails, e.Margins, e.Filter = valueOr(s.Tail, e.Tails), valueOr(s.Margins, e.Margins), valueOr(s.Filter, e.Filter)

	key, count, set := "k", e.K, func(s Settings) bool { return s.K != nil }
	if e.K < e.Size {
		key, count, set = "k_alpha", e.KAlpha, func(s Settings) bool { return s.KAlpha != nil }
	}
	if count >= e.Size {
		err := errorAt(key, "%d must be less than the window of %d ticks; lower it or widen the window", count, e.Size)
		switch {
		case set(c.flags):
			return engine.Settings{}, flagError(err)
		case entry >= 0 && (set(c.Pairs[entry].Settings) || c.Pairs[entry].Window != nil):
			return engine.Settings{}, under(fmt.Sprintf("pairs[%d]", entry), err)
		default:
			return engine.Settings{}, under("defaults", err)
		}
	}
	return engine.Settings{
		Config:          e,
		FalseAlarmEvery: valueOr(s.FalseAlarmEvery, defaults.FalseAlarmEvery),
		MaxReturn:       valueOr(s.MaxReturn, 0),
	}, nil
}

// checkSettings resolves every entry, so that no pair can fail when it appears.
func (c *Config) checkSettings() error {
	for entry := -1; entry < len(c.Pairs); entry++ {
		if _, err := c.resolveSettings(entry, defaultWindow); err != nil {
			return err
		}
	}
	return nil
}

// Engine returns a pair's settings. Each is taken from the first that has it of
// the flags, the first matching entry of Pairs, Defaults and the built-in defaults.
func (c *Config) Engine(pair string) (engine.Settings, error) {
	return c.engineWithWindow(pair, defaultWindow)
}

// EngineForHistory is [Config.Engine] for a history of so many ticks. If that is
// short and no window was chosen, it fits the window to it and reports so.
func (c *Config) EngineForHistory(pair string, ticks int) (s engine.Settings, fitted bool, err error) {
	size := min(max(ticks/2, smallestFittedWindow), defaultWindow)
	s, err = c.engineWithWindow(pair, size)
	return s, size < defaultWindow && c.chosen(c.entryFor(pair)).Window == nil, err
}

func (c *Config) engineWithWindow(pair string, size int) (engine.Settings, error) {
	s, err := c.resolveSettings(c.entryFor(pair), size)
	if err != nil {
		return s, c.locate(err)
	}
	c.applyRules(pair, &s)
	return s, nil
}
