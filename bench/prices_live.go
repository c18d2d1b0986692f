package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"cotail/internal/kafka"
)

// measureLivePrices times estimates from the end of their interval. The windows are
// filled from a second topic, whose partitions are idle afterwards, so that every
// interval is closed the slower way: by a decision that is written and read back.
func measureLivePrices(ctx context.Context, w *workspace) ([]row, error) {
	const (
		every, grace       = time.Second, 2 * time.Second
		settling, measured = 15, 40 // bars
		history            = ticksToFill + 10
	)
	r, err := w.startKafka(ctx)
	if err != nil {
		return nil, err
	}
	defer r.stop()
	t, err := r.newTrial(ctx, "made")
	if err != nil {
		return nil, err
	}
	defer t.end()
	past := time.Now().Truncate(every).Add(-history * every)
	if err := errors.Join(
		t.sendPrices(ctx, "history", pricesOf(past, every, history, 1), 0),
		t.sendPrices(ctx, "live", pricesOf(past, every, 0, 1), 0),
		t.startMonitor(ctx, "--prices", "history,live", "--x", symbolName(0), "--every", every.String()),
	); err != nil {
		return nil, err
	}

	ctx, cancel := context.WithTimeout(ctx, waitLimit)
	defer cancel()
	start := time.Now().Truncate(every).Add(every)
	from, finished := start.Add(settling*every), errors.New("finished")
	var delays []float64
	tasks, ctx := errgroup.WithContext(ctx)
	tasks.Go(func() error {
		time.Sleep(time.Until(start))
		return t.sendPrices(ctx, "live", pricesOf(start, every, settling+measured+5, pricesPerBar), bookSymbols*pricesPerBar/every.Seconds())
	})
	tasks.Go(func() error {
		return kafka.ClientOf(t.Client).Follow(ctx, t.Topics().Estimates, kafka.Cursor{}, func(records []kafka.Record) error {
			for _, record := range records {
				at, err := timeIn(record.Value)
				if err != nil {
					return err
				}
				if !at.Before(from) {
					delays = append(delays, time.Since(at.Add(every)).Seconds())
				}
			}
			if len(delays) >= measured*(bookSymbols-1) {
				return finished
			}
			return nil
		})
	})
	if err := tasks.Wait(); !errors.Is(err, finished) {
		return nil, fmt.Errorf("after %d estimates: %w", len(delays), err)
	}
	slices.Sort(delays)
	p99 := stat.Quantile(0.99, stat.Empirical, delays, nil)
	return []row{{
		measure: "From an interval's end to its estimates, 99th percentile", cotail: fmt.Sprintf("%.2f s", p99),
		result: fmt.Sprintf("grace and %.2f s", p99-grace.Seconds()), target: "grace and 1 s", met: p99 <= (grace + time.Second).Seconds(),
	}}, nil
}
