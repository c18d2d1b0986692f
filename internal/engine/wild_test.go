package engine_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/window"
)

// A snapshot that cannot be taken would stop the service at the same tick after
// every start, and one that cannot be opened would cost a partition its windows.
func TestNoAcceptedTickSpoilsASnapshotOrAMessage(t *testing.T) {
	sizes := []float64{0, 5e-324, 1e-310, 1e-200, 1e-100, 1e-11, 1e-10, 1e-3, 0.01, 1, 1e10, 1e49}
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 0))
		s := everyRule(20 + rng.IntN(40))
		s.Filter = []window.Filter{window.Adaptive, window.EWMA, window.NoFilter}[seed%3]
		s.Margins = []estimators.Margins{estimators.Scaled, estimators.Raw}[seed/2%2]
		s.CorrectBias = seed/4%2 == 0
		if seed%5 == 0 {
			s.Alpha, s.CorrectBias = 3, false
		}
		e := newEngine(t, s, nil)
		var usual [2]float64
		for i := range 500 {
			var returns [2]float64
			for j := range returns {
				if i == 0 || rng.IntN(150) == 0 {
					usual[j] = sizes[rng.IntN(len(sizes))]
				}
				size := usual[j]
				if rng.IntN(25) == 0 {
					size = sizes[rng.IntN(len(sizes))]
				}
				if returns[j] = size * rng.NormFloat64(); seed/3%3 == 0 {
					returns[j] = size * math.Round(rng.NormFloat64())
				}
			}
			out, _ := e.Step(engine.Tick{Time: start.Add(time.Duration(i) * time.Minute), X: returns[0], Y: returns[1]})
			text(t, out.Alerts)
			if i%10 != 0 {
				continue
			}
			text(t, e.Status())
			data, err := e.Snapshot()
			if err == nil {
				_, _, err = engine.Restore(data, s)
			}
			if err != nil {
				t.Errorf("seed %d, tick %d: %v", seed, i, err)
				break
			}
		}
	}
}
