package main

import (
	"context"
	"fmt"
	"time"
)

// measurePairs fills ten thousand windows, stops the service and starts it again.
func measurePairs(ctx context.Context, w *workspace) ([]row, error) {
	const pairs, each = 10_000, 1300
	r, err := w.startKafka(ctx)
	if err != nil {
		return nil, err
	}
	defer r.stop()
	t, err := r.newTrial(ctx, "ticks")
	if err != nil {
		return nil, err
	}
	defer t.end()

	// round sends so many ticks of every pair, and waits for their estimates.
	outputs := -pairs * ticksToFill
	round := func(ticks int) error {
		if _, err := t.Feed(ctx, ticksOf(pairs, ticks, liveClock), 0); err != nil {
			return err
		}
		outputs += pairs * ticks
		_, err := t.awaitOutput(ctx, outputs)
		return err
	}
	peak := 0.0
	stop := func() error {
		state, err := t.process.Stop(waitLimit)
		if err == nil {
			peak = max(peak, peakMB(state))
		}
		return err
	}

	if err := t.startMonitor(ctx); err != nil {
		return nil, err
	}
	for _, ticks := range []int{each, 1} { // the last leaves every pair to be saved
		if err := round(ticks); err != nil {
			return nil, err
		}
	}
	stopping := time.Now()
	if err := stop(); err != nil {
		return nil, err
	}
	starting := time.Now()
	if err := t.startMonitor(ctx); err != nil {
		return nil, err
	}
	if err := round(1); err != nil {
		return nil, err
	}
	restored := time.Since(starting)
	if err := stop(); err != nil {
		return nil, err
	}
	return []row{
		{"10,000 pairs at n = 1000: peak memory", fmt.Sprintf("%.0f MB", peak), "", "", "700 MB", peak <= 700},
		{measure: "Checkpointing them all and exiting", cotail: fmt.Sprintf("%.1f s", starting.Sub(stopping).Seconds())},
		{measure: "Starting, restoring them and giving each one's next estimate", cotail: fmt.Sprintf("%.1f s", restored.Seconds())},
	}, nil
}
