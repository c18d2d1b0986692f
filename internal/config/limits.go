package config

import (
	"cmp"
	"fmt"
	"time"
)

const (
	defaultWindowLimit = 1_000_000
	defaultSymbolLimit = 10_000
)

// Limits is the limits section: what the service refuses to take on.
type Limits struct {
	Pairs        *int           `yaml:"pairs" reload:"restart"`
	Symbols      *int           `yaml:"symbols"`
	Window       *int           `yaml:"window"`
	NameBytes    *int           `yaml:"name_bytes" reload:"restart"`
	MessageBytes *int           `yaml:"message_bytes" reload:"restart"`
	Future       *time.Duration `yaml:"future" reload:"restart"`
}

func (l *Limits) validate() error {
	return cmp.Or(
		within("pairs", l.Pairs, 1, 100_000_000),
		within("symbols", l.Symbols, 2, 20_000),
		within("window", l.Window, 2, largestWindow),
		within("name_bytes", l.NameBytes, 1, 4096),
		within("message_bytes", l.MessageBytes, 64, 64<<20),
		within("future", l.Future, 0, 100*365*24*time.Hour),
	)
}

// MaxSymbols returns how many symbols a book, or a partition of a source, may have.
func (l *Limits) MaxSymbols() int { return valueOr(l.Symbols, defaultSymbolLimit) }

// CheckWindowLimit refuses a window too large at the start, and not when its
// first pair appears.
func (c *Config) CheckWindowLimit() error {
	most := valueOr(c.Limits.Window, defaultWindowLimit)
	for entry := -1; entry < len(c.Pairs); entry++ {
		size := valueOr(c.chosen(entry).Window, defaultWindow)
		if size <= most {
			continue
		}
		err := errorAt("window", "%d is over the service's limit of %d; lower it, or raise limits.window in the config", size, most)
		switch {
		case c.flags.Window != nil:
			return flagError(err)
		case entry < 0:
			return c.locate(under("defaults", err))
		default:
			return c.locate(under(fmt.Sprintf("pairs[%d]", entry), err))
		}
	}
	return nil
}
