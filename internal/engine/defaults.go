package engine

import "cotail/estimators"

// DefaultWindow is the ticks behind an estimate, unless the user chooses.
const DefaultWindow = 1000

// DefaultSettings returns what the commands use for a window of so many ticks,
// where the user has chosen nothing else.
func DefaultSettings(size int) Settings {
	return Settings{Config: estimators.DefaultConfig(size), FalseAlarmEvery: 5000}
}
