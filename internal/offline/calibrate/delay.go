package calibrate

import (
	"context"
	"math"
	"slices"

	"cotail/alerts"
	"cotail/internal/engine"
	"cotail/internal/marketdata/simulate"
	"cotail/internal/offline/parallel"
	"cotail/window"
)

const (
	delaySetting = 5000
	changeAt     = 2500 // by then every method has its window, and has settled
	horizon      = 3000 // ticks after the change; a later alert counts as none
)

// A Change is a change of dependence.
type Change struct{ Before, After simulate.Dependence }

// Changes are those on which delays are measured.
func Changes() []Change {
	return []Change{
		{gaussian(0.5), clayton(0.5)}, // the same Kendall's τ: only the tail changes
		{studentT(0.3), studentT(0.8)},
		{studentT(0.7), studentT(0.95)},
		{gaussian(0), studentT(0.6)},
		{studentT(-0.4), studentT(0.4)},
		{gaussian(-0.4), gaussian(0.4)},
	}
}

// The methods compared.
const (
	Detector = iota
	Correlation
	EmpiricalTDC
	methods
)

// A DelayStudy times the default rule, and its rivals, on changes of dependence.
type DelayStudy struct {
	Changes []Change
	Runs    int           // of each change
	Ticks   int           // of no change, on which the rivals are tuned
	Filter  window.Filter // the default one if empty
	Seed    uint64
}

// A Delay is the result for one change.
type Delay struct {
	Change
	// Spacing is the mean ticks between the detector's false alarms before the
	// change. The rivals are tuned to the same.
	Spacing float64
	// Ticks is each method's delays, sorted; +Inf where it missed the change. Runs
	// in which its false alarm was firing at the change are left out.
	Ticks [methods][]float64

	filter window.Filter
}

// Run returns a Delay for each change.
func (s DelayStudy) Run(ctx context.Context) ([]Delay, error) {
	return parallel.Map(ctx, s.Changes, func(_ context.Context, i int, change Change) (Delay, error) {
		d, seed := Delay{Change: change, filter: s.Filter}, s.Seed<<40+uint64(i+1)<<32
		limits, err := d.tuneRivals(newMarket(seed, change.Before, change.Before, 0), s.Ticks)
		for run := 1; run <= s.Runs && err == nil; run++ {
			err = d.addRun(newMarket(seed+uint64(run), change.Before, change.After, changeAt), limits)
		}
		for _, ticks := range d.Ticks {
			slices.Sort(ticks)
		}
		return d, err
	})
}

// runMethods gives every method the same ticks, for as long as visit returns true. The
// detector's statistic is 1 while its alert is firing, and otherwise 0.
func (d *Delay) runMethods(market *simulate.Market, visit func(tick int, statistics *[methods]float64) bool) error {
	pair := settings(delayWindow, d.filter)
	pair.FalseAlarmEvery = delaySetting
	e, err := engine.New("x/y", pair)
	if err != nil {
		return err
	}
	var others rivals
	if others.window, err = window.New(pair.Config.Config); err != nil {
		return err
	}
	var statistics [methods]float64
	for tick := 0; ; tick++ {
		r := market.Next()
		next := newTick(tick, r[0], r[1])
		out, err := e.Step(next)
		if err != nil {
			return err
		}
		for _, a := range out.Alerts {
			statistics[Detector] = 0
			if a.State == alerts.Firing {
				statistics[Detector] = 1
			}
		}
		others.window.SetTime(next.Time)
		statistics[Correlation], statistics[EmpiricalTDC], err = others.push(r[0], r[1])
		if err != nil || !visit(tick, &statistics) {
			return err
		}
	}
}

// tuneRivals returns alarms that fire as often as the detector on a steady market.
func (d *Delay) tuneRivals(market *simulate.Market, ticks int) ([methods]alarm, error) {
	alarms := [methods]alarm{Detector: {limit: 1}}
	var recorded [methods][]float32
	detector, fired := alarms[Detector], 0
	err := d.runMethods(market, func(tick int, statistics *[methods]float64) bool {
		if fresh := detector.step(statistics[Detector]); tick >= changeAt {
			if fresh {
				fired++
			}
			for m := Correlation; m < methods; m++ {
				recorded[m] = append(recorded[m], float32(statistics[m]))
			}
		}
		return tick+1 < changeAt+ticks
	})
	d.Spacing = float64(ticks) / float64(fired)
	for m := Correlation; m < methods; m++ {
		alarms[m].limit = tune(recorded[m], fired)
	}
	return alarms, err
}

// addRun adds the delays of one run.
func (d *Delay) addRun(market *simulate.Market, alarms [methods]alarm) error {
	var done [methods]bool
	return d.runMethods(market, func(tick int, statistics *[methods]float64) bool {
		for m := range alarms {
			fired, delay := alarms[m].step(statistics[m]), tick-changeAt+1
			switch {
			case delay < 0 || done[m]:
			case delay == 0:
				done[m] = alarms[m].firing
			case fired:
				done[m], d.Ticks[m] = true, append(d.Ticks[m], float64(delay))
			case delay == horizon:
				done[m], d.Ticks[m] = true, append(d.Ticks[m], math.Inf(1))
			}
		}
		return slices.Contains(done[:], false)
	})
}

// Quantile returns the delay within which a method saw that share of the changes.
func (d *Delay) Quantile(method int, share float64) float64 {
	ticks := d.Ticks[method]
	if len(ticks) == 0 {
		return math.NaN()
	}
	return ticks[int(share*float64(len(ticks)-1))]
}
