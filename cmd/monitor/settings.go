package main

import (
	"cotail/internal/config"
)

// settingsFlags are the flags of every command that runs the engine.
type settingsFlags struct {
	Config   string          `placeholder:"PATH" help:"A YAML config. A flag beats it."`
	Settings config.Settings `embed:"" group:"Settings"`
}

// load reads the whole config.
func (f settingsFlags) load() (*config.Config, error) {
	c, err := config.Load(f.Config, f.Settings)
	return c, usageIfFlag(err)
}

// loadOffline reads the parts of the config that apply to price files.
func (f settingsFlags) loadOffline() (*config.Config, error) {
	c, err := config.LoadOffline(f.Config, f.Settings)
	return c, usageIfFlag(err)
}
