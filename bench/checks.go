package main

import (
	"context"
	"fmt"
	"time"

	"cotail/internal/marketdata"
	"cotail/internal/marketdata/quality"
)

// measureChecks times the checks that a replay makes of sound data, on one core, against that whole replay.
func measureChecks(ctx context.Context, w *workspace) ([]row, error) {
	file, err := w.market(ctx, 2, 1_000_000)
	if err != nil {
		return nil, err
	}
	h, err := marketdata.Load(ctx, []string{file}, marketdata.Options{})
	if err != nil {
		return nil, err
	}
	series, err := h.Prepared()
	if err != nil {
		return nil, err
	}
	pairs, err := h.Pairs()
	if err != nil {
		return nil, err
	}
	var times []float64
	for range 7 {
		began := time.Now()
		check(series, pairs[0])
		times = append(times, time.Since(began).Seconds())
	}
	replay := &contender{args: []string{w.monitor, "replay", file}}
	if err := timeInTurn(ctx, replay); err != nil {
		return nil, err
	}
	share := median(times) / (replay.seconds - median(times))
	return []row{{
		"The data checks on a million rows", fmt.Sprintf("%.0f ms", 1000*median(times)), fmt.Sprintf("the replay: %.2f s", replay.seconds),
		fmt.Sprintf("%.0f%% more", 100*share), "at most 10%", share <= 0.1,
	}}, nil
}

// check makes each check that passes over every row, also those that a replay skips when it can.
func check(series []*marketdata.Series, pair marketdata.Pair) {
	for _, s := range series {
		quality.ReachesZero(s.Values)
		quality.Spikes(s.Values)
		quality.Jumps(s.Values)
		quality.Runs(s.Values, 60)
	}
	quality.Gaps(pair.Times)
	quality.CheckTiming(pair.X, pair.Y)
	x, y := quality.AreZero(pair.X), quality.AreZero(pair.Y)
	quality.WhileClosed(pair.Times, x)
	quality.WhileClosed(pair.Times, y)
	quality.Together(x, y)
}
