package books

import (
	"context"
	"math"
	"slices"

	"cotail/internal/engine/book/pooled"
	"cotail/internal/marketdata/simulate"
	"cotail/internal/offline/parallel"
)

const (
	delayWindow  = 1000
	delaySetting = 5000
	changeAt     = 1500 // by then each method has its window, and has settled
	horizon      = 1000 // ticks after the change; a later alert counts as none
)

// A Change is a market whose dependence changes.
type Change struct {
	Market
	After simulate.Dependence
}

// Changes are those on which delays are measured.
func Changes() []Change {
	var changes []Change
	for _, shape := range []Shape{Index, Peers} {
		changes = append(changes,
			Change{Market{20, shape, studentT(0.5)}, studentT(0.65)},
			Change{Market{20, shape, studentT(0.3)}, studentT(0.8)},
			Change{Market{20, shape, gaussian(0.4)}, clayton(0.4)}, // the same Kendall's τ with X
		)
	}
	return changes
}

// The methods compared.
const (
	Detector = iota
	Correlation
	methods
)

// A DelayStudy times the default rule, and the mean correlation, on changes of dependence.
type DelayStudy struct {
	Changes []Change
	Runs    int // of each change
	Ticks   int // of no change, on which the correlation's limit is tuned
	Seed    uint64
}

// A Delay is the result for one change.
type Delay struct {
	Change
	// Spacing is the mean ticks between the detector's false alarms before the
	// change. The correlation is tuned to the same.
	Spacing float64
	// Medians is each method's median delay; +Inf if it missed half of the changes.
	// Runs in which its false alarm was firing at the change are left out.
	Medians [methods]float64
}

// Run returns a Delay for each change.
func (s DelayStudy) Run(ctx context.Context) ([]Delay, error) {
	return parallel.Map(ctx, s.Changes, func(_ context.Context, i int, change Change) (Delay, error) {
		d, seed := Delay{Change: change}, s.Seed<<40+uint64(i+1)<<32
		rival := d.tuneRival(change.open(seed, change.Dependence, 0), s.Ticks)
		var delays [methods][]float64
		for run := range uint64(s.Runs) {
			for method, delay := range timeRun(change.open(seed+run+1, change.After, changeAt), rival) {
				if delay > 0 {
					delays[method] = append(delays[method], delay)
				}
			}
		}
		for method := range methods {
			d.Medians[method] = median(delays[method])
		}
		return d, nil
	})
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

func newDefaultWatch(members int) *watch {
	return newWatch(members, delayWindow, pooled.LimitFor(delaySetting, delayWindow))
}

// tuneRival returns an alarm that fires as often as the detector on a steady market.
func (d *Delay) tuneRival(market *source, ticks int) rivalAlarm {
	w, rival := newDefaultWatch(market.Members), newMeanCorrelation(market.Members)
	var correlations []float64
	for range ticks {
		x, members := market.next()
		w.push(x, members)
		if correlation := rival.push(x, members); w.ticks >= w.warmUp {
			correlations = append(correlations, correlation)
		}
	}
	d.Spacing = w.spacing(0)
	return tune(correlations, w.alarms[0].fired)
}

// timeRun returns each method's delay, or 0 if it was firing at the change.
func timeRun(market *source, alarm rivalAlarm) [methods]float64 {
	w, rival := newDefaultWatch(market.Members), newMeanCorrelation(market.Members)
	delays := [methods]float64{math.Inf(1), math.Inf(1)}
	for delay := 1 - changeAt; delay <= horizon && slices.Contains(delays[:], math.Inf(1)); delay++ {
		x, members := market.next()
		w.push(x, members)
		alarm.step(rival.push(x, members))
		for method, firing := range [methods]bool{w.alarms[0].firing, alarm.firing} {
			if firing && delay >= 0 {
				delays[method] = min(delays[method], float64(delay))
			}
		}
	}
	return delays
}
