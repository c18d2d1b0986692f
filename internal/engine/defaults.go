package engine

import (
	"cotail/estimators"
	"cotail/window"
)

// DefaultWindow is the ticks behind an estimate, unless the user chooses.
const DefaultWindow = 1000

// DefaultSettings returns what the commands use for a window of so many ticks,
// where the user has chosen nothing else.
func DefaultSettings(size int) Settings {
	config := estimators.DefaultConfig(size)
	config.Filter = window.Adaptive
	return Settings{Config: config, FalseAlarmEvery: 5000}
}
