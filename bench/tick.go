package main

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"cotail/estimators"
	"cotail/window"
)

// A lap times a step function on the ticks after those that fill its window.
type lap struct {
	window, ticks int
	step          func(x, y float64)

	nanoseconds []float64 // a tick, in each round
	next        int
}

func (l *lap) run(ticks [][2]float64) {
	for ; l.next < l.window+30; l.next++ {
		l.step(ticks[l.next][0], ticks[l.next][1])
	}
	began := time.Now()
	for _, r := range ticks[l.next : l.next+l.ticks] {
		l.step(r[0], r[1])
	}
	took := time.Since(began)
	l.next += l.ticks
	l.nanoseconds = append(l.nanoseconds, float64(took.Nanoseconds())/float64(l.ticks))
}

func measureTick(ctx context.Context, w *workspace) ([]row, error) {
	const rounds, each = 21, 100_000
	ticks := returns(rounds*each + 100_030)
	// The peers compute the figures of the ewma filter, which is the less work.
	plain, err := newPair(1000, window.EWMA)
	if err != nil {
		return nil, err
	}
	small, err := newPair(1000, window.Adaptive)
	if err != nil {
		return nil, err
	}
	large, err := newPair(100_000, window.Adaptive)
	if err != nil {
		return nil, err
	}
	laps := []*lap{
		{window: 1000, ticks: each, step: small.step},
		{window: 100_000, ticks: each, step: large.step},
		{window: 1000, ticks: each / 50, step: newRecomputer(estimators.DefaultConfig(1000)).step},
		{window: 1000, ticks: each, step: plain.step},
	}
	for range rounds {
		for _, l := range laps {
			l.run(ticks)
		}
	}
	numba, err := numbaTick(ctx, w, ticks[:laps[0].next], &plain.engine.Status().Reading.Estimate)
	if err != nil {
		return nil, err
	}
	base, wide, recomputed := median(laps[0].nanoseconds), median(laps[1].nanoseconds), median(laps[2].nanoseconds)
	ewma := median(laps[3].nanoseconds)
	ns := func(v float64) string { return fmt.Sprintf("%.0f ns", v) }
	return []row{
		{"A tick at n = 1000, k = 100", ns(base), "ewma: " + ns(ewma), fmt.Sprintf("%.2f× the cost", base/ewma), "at most 1.3×", base <= 1.3*ewma},
		{"The same with ewma", ns(ewma), "quickselect: " + ns(recomputed), fmt.Sprintf("%.0f× cheaper", recomputed/ewma), "50×", recomputed >= 50*ewma},
		{"The same with ewma", ns(ewma), "numba: " + ns(numba), fmt.Sprintf("%.1f× cheaper", numba/ewma), "cheaper", numba > ewma},
		{"A tick at n = 100,000, k = 10,000", ns(wide), "n = 1000: " + ns(base), fmt.Sprintf("%.1f× the cost", wide/base), "at most 3×", wide <= 3*base},
	}, nil
}

// numbaTick returns the nanoseconds that the numba peer takes for a tick, having
// checked that it ends with the estimate that cotail did.
func numbaTick(ctx context.Context, w *workspace, ticks [][2]float64, want *estimators.Estimate) (float64, error) {
	data, err := binary.Append(nil, binary.LittleEndian, ticks)
	if err != nil {
		return 0, err
	}
	file := filepath.Join(w.dir, "returns.bin")
	if err := os.WriteFile(file, data, 0o600); err != nil {
		return 0, err
	}
	script, err := w.peer(ctx, "numba_tick.py")
	if err != nil {
		return 0, err
	}
	out, err := output(exec.CommandContext(ctx, script[0], script[1], file))
	if err != nil {
		return 0, err
	}
	var got struct {
		Nanoseconds float64
		Estimate    estimators.Reading
	}
	if err := json.Unmarshal(out, &got); err != nil {
		return 0, err
	}
	if gap := widestGap(&got.Estimate.Estimate, want); gap > 1e-8 || math.IsNaN(gap) {
		return 0, fmt.Errorf("numba's last estimate is %+v, and cotail's %+v", got.Estimate.Estimate, *want)
	}
	return got.Nanoseconds, nil
}
