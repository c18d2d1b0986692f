// Package engine runs one pair: a tick goes in, an estimate and alerts come out.
//
// It has no I/O or clock, so the same ticks always give the same output. That is
// why a replay equals the live service, and why recovering from a crash is a
// matter of restoring a snapshot and reading the later ticks again.
package engine

import (
	"fmt"
	"math"
	"slices"
	"time"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/window"
)

// Settings is all that shapes a pair's output.
type Settings struct {
	estimators.Config
	FalseAlarmEvery float64 // mean ticks between false jump alerts
	MaxReturn       float64 // a tick with a larger return is rejected; 0 is no limit

	// Rules are the pair's alert rules. Nil stands for the default one, a jump
	// in tail dependence; an empty slice for none.
	Rules []alerts.Rule
}

func (s Settings) rules() []alerts.Rule {
	if s.Rules != nil {
		return s.Rules
	}
	return []alerts.Rule{{Name: DefaultRule, Severity: alerts.Warning, When: alerts.Jump{FalseAlarmEvery: s.FalseAlarmEvery}}}
}

// DefaultRule is the name of the rule that is on when none is given.
const DefaultRule = "tdc_jump"

// FalseAlarmRate returns the false alarms to expect of a tick, from the rules
// that promise a rate.
func (s Settings) FalseAlarmRate() float64 {
	rate := 0.0
	for _, rule := range s.rules() {
		switch when := rule.When.(type) {
		case alerts.Jump:
			rate += 1 / when.FalseAlarmEvery
		case alerts.Drop:
			rate += 1 / when.FalseAlarmEvery
		}
	}
	return rate
}

// A Tick is one return of each series of a pair.
type Tick struct {
	Pair   string
	Time   time.Time
	Seq    int64 // orders ticks within one instant
	X, Y   float64
	WarmUp bool // builds state, and notifies no one
}

// Output is what a tick gives.
type Output struct {
	Reading *estimators.Reading // nil while the window fills; the next Step overwrites it
	Alerts  []alerts.Alert
}

// Reasons for a [RejectionError]. They are few and fixed, to serve as labels.
const (
	ReasonLate      = "late"
	ReasonRepeat    = "repeat"
	ReasonMaxReturn = "max_return"
	ReasonBadReturn = "bad_return"
)

// A RejectionError says why a tick was refused.
type RejectionError struct{ Reason, Detail string }

func (e *RejectionError) Error() string { return e.Detail }

// An Engine is the state of one pair. It is not safe for concurrent use.
type Engine struct {
	settings  Settings
	tracker   *estimators.Tracker
	watcher   *alerts.Watcher
	warmingUp bool               // the last tick was warm-up
	ticks     int64              // accepted so far
	reading   estimators.Reading // its Time and Seq are the last tick's
	breaches  Breaches
}

// New returns the Engine of a pair that has had no tick.
func New(pair string, s Settings) (*Engine, error) {
	tracker, err := estimators.NewTracker(s.Config)
	if err != nil {
		return nil, err
	}
	return assemble(tracker, pair, s)
}

func assemble(tracker *estimators.Tracker, pair string, s Settings) (*Engine, error) {
	watcher, err := alerts.NewWatcher(tracker, s.Config, s.rules())
	if err != nil {
		return nil, err
	}
	return &Engine{
		settings: s,
		tracker:  tracker,
		watcher:  watcher,
		reading:  estimators.Reading{Pair: pair, Tail: s.Tails.String()},
	}, nil
}

// Step takes the pair's next tick. Its only error is a [*RejectionError], after
// which nothing has changed.
func (e *Engine) Step(t Tick) (Output, error) {
	if err := e.checkTick(&t); err != nil {
		return Output{}, err
	}
	forecast := math.NaN()
	if estimate := e.tracker.Estimate(); estimate != nil {
		forecast = estimate.VaRX
	}
	e.tracker.SetTime(t.Time)
	e.watcher.Weigh(t.X, t.Y)
	if err := e.tracker.Push(t.X, t.Y); err != nil {
		return Output{}, &RejectionError{ReasonBadReturn, err.Error()}
	}
	e.ticks++
	e.breaches.add(forecast, e.settings.P, e.settings.Tails.X.Orient(t.X))
	e.warmingUp = t.WarmUp
	e.reading.Time, e.reading.Seq = t.Time.UTC(), t.Seq
	estimate := e.tracker.Estimate()
	if estimate == nil {
		return Output{}, nil
	}
	e.reading.Estimate = *estimate
	return Output{&e.reading, e.watcher.Observe(&e.reading, t.WarmUp)}, nil
}

func (e *Engine) checkTick(t *Tick) error {
	last := &e.reading
	if order := t.Time.Compare(last.Time); order <= 0 && e.ticks > 0 {
		switch {
		case order == 0 && t.Seq == last.Seq:
			return &RejectionError{ReasonRepeat, fmt.Sprintf(
				"the pair already has a tick at %s; give ticks in one instant a rising seq", formatPosition(t.Time, t.Seq))}
		case order < 0 || t.Seq < last.Seq:
			return &RejectionError{ReasonLate, fmt.Sprintf(
				"the tick at %s is older than the pair's last, at %s", formatPosition(t.Time, t.Seq), formatPosition(last.Time, last.Seq))}
		}
	}
	if most := e.settings.MaxReturn; most > 0 && (math.Abs(t.X) > most || math.Abs(t.Y) > most) {
		return &RejectionError{ReasonMaxReturn, fmt.Sprintf(
			"the returns are %g and %g, and max-return is %g", t.X, t.Y, most)}
	}
	return nil
}

func formatPosition(at time.Time, seq int64) string {
	if seq == 0 {
		return at.UTC().Format(time.RFC3339Nano)
	}
	return fmt.Sprintf("%s seq %d", at.UTC().Format(time.RFC3339Nano), seq)
}

// Exceedances returns the ticks behind the estimate, in no particular order, at
// today's volatility: in the units of the estimate's thresholds.
func (e *Engine) Exceedances() []window.Point {
	points := slices.Collect(e.tracker.Window().Members(window.Exceedances))
	x, y := e.tracker.Window().Scales()
	for i, p := range points {
		points[i] = window.Point{X: p.X * x, Y: p.Y * y}
	}
	return points
}
