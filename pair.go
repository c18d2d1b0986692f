// Package cotail monitors the tail risk of a pair of return series inside your
// own program: a tick goes in, and an estimate and alerts come out.
//
// A [Pair] is the engine of "monitor replay" and "monitor run", and gives their
// output on the same ticks. It has no I/O or clock. To run pairs on Kafka, use
// package [cotail/stream]; for the estimators alone, [cotail/estimators].
package cotail

import (
	"time"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/internal/engine"
)

// Settings are all that shapes a pair's output. Start from [DefaultSettings].
// They have the fields of [estimators.Config], and these:
//
//	Rules           []alerts.Rule // nil is one rule, on a jump in tail dependence; empty is none
//	FalseAlarmEvery float64       // mean ticks between false alarms of that one rule
//	MaxReturn       float64       // a tick with a larger return is rejected; 0 is no limit
type Settings = engine.Settings

// DefaultSettings returns the commands' defaults for a window of so many ticks.
// Their own default window is 1,000.
func DefaultSettings(window int) Settings { return engine.DefaultSettings(window) }

// A Tick is one return of each series.
type Tick struct {
	Time   time.Time // when the returns ended
	Seq    int64     // orders ticks within one instant
	X, Y   float64   // -0.01 is a loss of 1%
	WarmUp bool      // builds state, and fires no alert
}

// A Result is what a tick gives. It is the caller's to keep.
type Result struct {
	Estimate *estimators.Reading // nil while the window fills
	Alerts   []alerts.Alert      // those that the tick fired or resolved
}

// A RejectionError says why a tick was refused. Its field Reason is "late",
// "repeat", "max_return" or "bad_return", and its field Detail is for people.
type RejectionError = engine.RejectionError

// A Pair is the state of one pair of series. It is not safe for concurrent use.
type Pair struct{ engine *engine.Engine }

// NewPair returns a pair that has had no tick. Its estimates and alerts carry the name.
func NewPair(name string, s Settings) (*Pair, error) {
	e, err := engine.New(name, s)
	if err != nil {
		return nil, err
	}
	return &Pair{e}, nil
}

// Step takes the next tick, which must come after the last by Time and then Seq.
// Its only error is a [*RejectionError], after which nothing has changed.
func (p *Pair) Step(t Tick) (Result, error) {
	out, err := p.engine.Step(engine.Tick{Time: t.Time, Seq: t.Seq, X: t.X, Y: t.Y, WarmUp: t.WarmUp})
	if err != nil {
		return Result{}, err
	}
	result := Result{Alerts: out.Alerts}
	if out.Reading != nil {
		result.Estimate = new(*out.Reading) // the engine reuses its own
	}
	return result, nil
}

// Snapshot returns all that affects the pair's later output, in a form that later
// releases also open.
func (p *Pair) Snapshot() ([]byte, error) { return p.engine.Snapshot() }

// Changes is what new settings did to a restored pair.
type Changes struct {
	Notes  []string       // what was reset, and why
	Alerts []alerts.Alert // those that it resolved
}

// RestorePair returns the pair that a snapshot was taken of. Under the same
// settings it carries on exactly; under others it keeps what still applies.
func RestorePair(snapshot []byte, s Settings) (*Pair, Changes, error) {
	e, changes, err := engine.Restore(snapshot, s)
	if err != nil {
		return nil, Changes{}, err
	}
	return &Pair{e}, Changes{Notes: changes.Notes, Alerts: changes.Alerts}, nil
}
