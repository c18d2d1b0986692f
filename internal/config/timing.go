package config

import (
	"cmp"
	"time"
)

const (
	defaultGrace     = 2 * time.Second
	defaultIdleAfter = 10 * time.Second
)

// Timing says how long an interval waits for its prices. A source has it, and a
// book may have its own.
type Timing struct {
	Grace     *time.Duration `yaml:"grace" placeholder:"2s" help:"How far a price may lag the latest one on its partition (default: 2s)."`
	IdleAfter *time.Duration `yaml:"idle_after" placeholder:"10s" help:"How long to wait for a partition that has gone quiet (default: 10s)."`
}

func (t *Timing) validate() error {
	return cmp.Or(within("grace", t.Grace, 0, day), within("idle_after", t.IdleAfter, 10*time.Millisecond, day))
}

// TimingOf returns the timing of a book for the prices of a source.
func (b *Book) TimingOf(s *Source) (grace, idleAfter time.Duration) {
	return valueOr(cmp.Or(b.Grace, s.Grace), defaultGrace), valueOr(cmp.Or(b.IdleAfter, s.IdleAfter), defaultIdleAfter)
}
