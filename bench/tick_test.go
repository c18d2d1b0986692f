package main

import (
	"fmt"
	"testing"

	"cotail/estimators"
	"cotail/window"
)

func benchmarkTicks(b *testing.B, window int, step func(x, y float64)) {
	b.Helper()
	ticks := returns(1 << 19)
	for _, r := range ticks[:window+30] {
		step(r[0], r[1])
	}
	b.ReportAllocs()
	for i := window + 30; b.Loop(); i++ {
		r := ticks[i%len(ticks)]
		step(r[0], r[1])
	}
}

// BenchmarkTick is all of a tick: filter, window, every estimate and the detector.
func BenchmarkTick(b *testing.B) {
	run := func(name string, size int, filter window.Filter) {
		b.Run(fmt.Sprintf("%s/n=%d", name, size), func(b *testing.B) {
			p, err := newPair(size, filter)
			if err != nil {
				b.Fatal(err)
			}
			benchmarkTicks(b, size, p.step)
		})
	}
	run("cotail", 1000, window.Adaptive)
	run("cotail", 100_000, window.Adaptive)
	run("ewma", 1000, window.EWMA)
	b.Run("quickselect/n=1000", func(b *testing.B) {
		benchmarkTicks(b, 1000, newRecomputer(estimators.DefaultConfig(1000)).step)
	})
}

// The peer must do the same work, or the ratio means nothing.
func TestRecomputingGivesTheEnginesEstimates(t *testing.T) {
	p, err := newPair(1000, window.EWMA)
	if err != nil {
		t.Fatal(err)
	}
	peer := newRecomputer(p.settings.Config)
	for tick, r := range returns(3000) {
		p.step(r[0], r[1])
		peer.step(r[0], r[1])
		if got := p.engine.Status().Reading; (got == nil) != (tick < ticksToFill) {
			t.Fatalf("tick %d: the estimate is %v", tick, got)
		} else if got != nil && !(widestGap(&got.Estimate, &peer.estimate) <= 1e-8) {
			t.Fatalf("tick %d:\nengine %+v\n  peer %+v", tick, got.Estimate, peer.estimate)
		}
	}
}
