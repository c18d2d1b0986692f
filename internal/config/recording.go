package config

import (
	"strings"

	"cotail/internal/codec/price"
)

// RecordedSource returns the index of the source that reads a recording, or -1
// for none. That is the source of the topic in the flag --source, or of the one
// that the recording names, or else the only source. A fault is a [*FlagError].
func (c *Config) RecordedSource(flag, recorded, feed string) (int, error) {
	names := make([]string, len(c.Sources))
	for i := range c.Sources {
		names[i] = c.Sources[i].String()
	}
	switch {
	case flag != "" && len(c.Sources) == 0:
		return 0, &FlagError{"--source", "there is none to choose; give --config with a sources section"}
	case flag != "" && c.SourceFor(flag) < 0:
		return 0, flagError(errorAt("source", "no source reads the topic %q; they read %s", flag, strings.Join(names, ", ")))
	case flag != "":
		return c.SourceFor(flag), nil
	case recorded != "" && c.SourceFor(recorded) >= 0:
		return c.SourceFor(recorded), nil
	case len(c.Sources) == 1:
		return 0, nil
	case len(c.Sources) > 1 && feed == "":
		return 0, &FlagError{"--source", "is needed to choose a mapping; give the recorded topic, one of " + strings.Join(names, ", ")}
	}
	return -1, nil
}

// RecordingSpec returns how to read a recording of the i-th source, or of none if
// i is -1, and that in words. A feed replaces the source's rules. A recording is
// JSON, whatever the format of its topic.
func (c *Config) RecordingSpec(i int, feed string) (spec price.Spec, name string, err error) {
	if err := checkFeed(feed); err != nil {
		return spec, "", flagError(under("feed", err))
	}
	var s Source
	if i >= 0 {
		s = c.Sources[i]
	}
	if feed != "" {
		s.Feed, s.Mapping = feed, nil
	}
	s.Registry = nil
	name = s.describe()
	if i >= 0 {
		name = "the source " + s.String() + " (" + name + ")"
	}
	spec, err = s.jsonSpec()
	return spec, name, err
}
