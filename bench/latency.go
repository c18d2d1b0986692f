package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"cotail/internal/kafka"
)

func measureLatency(ctx context.Context, w *workspace) ([]row, error) {
	const rounds, ticksPerSecond = 3, 15_000
	r, err := w.startKafka(ctx)
	if err != nil {
		return nil, err
	}
	defer r.stop()

	bare, cotail := bareService(), monitorService("cotail", w.monitor, "")
	for round := range rounds + 1 {
		seconds := 12 // long enough for every partition to checkpoint
		if round == 0 {
			seconds = 6 // it only warms the broker's compiler
		}
		for _, s := range []*service{bare, cotail} {
			p99, err := s.latency(ctx, r, ticksPerSecond, seconds)
			if err != nil {
				return nil, err
			}
			fmt.Fprintf(os.Stderr, "%s: p99 %.1f ms, %.0f bytes\n", s.name, p99, s.bytesEach)
			if round > 0 {
				s.results = append(s.results, p99)
			}
		}
	}
	p99, bareP99 := median(cotail.results), median(bare.results)
	return []row{{
		"Tick to estimate, 99th percentile, at 15,000 ticks/s", fmt.Sprintf("%.1f ms", p99), fmt.Sprintf("bare loop: %.1f ms", bareP99),
		fmt.Sprintf("%.1f× as long", p99/bareP99), "at most 1.5×", p99 <= 1.5*bareP99,
	}, {
		measure: "Bytes to Kafka for an estimate, at that rate", cotail: fmt.Sprintf("%.0f", cotail.bytesEach),
	}}, nil
}

// latency returns the 99th percentile, in milliseconds, from making a tick to
// reading its output.
func (s *service) latency(ctx context.Context, r *kafkaCluster, rate, seconds int) (float64, error) {
	const warmUp = 1100
	t, err := r.newTrial(ctx, fmt.Sprintf("live%d", r.trials))
	if err != nil {
		return 0, err
	}
	defer t.end()
	if err := s.start(t, ctx); err != nil {
		return 0, err
	}
	if _, err := t.Feed(ctx, ticksOf(servicePairs, warmUp, liveClock), 0); err != nil {
		return 0, err
	}
	if _, err := t.awaitOutput(ctx, servicePairs*(warmUp-s.silent)); err != nil {
		return 0, err
	}
	from, err := kafka.ClientOf(t.Client).Tail(ctx, t.Topics().Estimates, 0)
	if err != nil {
		return 0, err
	}

	storedBefore, err := t.storedBytes()
	if err != nil {
		return 0, err
	}

	each := rate * seconds / servicePairs
	delays, finished := make([]float64, 0, each*servicePairs), errors.New("finished")
	ctx, cancel := context.WithTimeout(ctx, waitLimit)
	defer cancel()
	tasks, ctx := errgroup.WithContext(ctx)
	tasks.Go(func() error {
		_, err := t.Feed(ctx, ticksOf(servicePairs, each, liveClock), float64(rate))
		return err
	})
	tasks.Go(func() error {
		return kafka.ClientOf(t.Client).Follow(ctx, t.Topics().Estimates, from, func(records []kafka.Record) error {
			now := time.Now()
			for _, record := range records {
				made, err := timeIn(record.Value)
				if err != nil {
					return err
				}
				delays = append(delays, now.Sub(made).Seconds()*1000)
			}
			if len(delays) >= each*servicePairs {
				return finished
			}
			return nil
		})
	})
	if err := tasks.Wait(); !errors.Is(err, finished) {
		return 0, fmt.Errorf("after %d outputs: %w", len(delays), err)
	}
	stored, err := t.storedBytes()
	s.bytesEach = (stored - storedBefore) / float64(len(delays))
	slices.Sort(delays)
	return stat.Quantile(0.99, stat.Empirical, delays, nil), err
}

// timeIn returns the time of a tick or estimate without decoding the rest.
func timeIn(message []byte) (at time.Time, err error) {
	_, rest, _ := bytes.Cut(message, []byte(`"time":"`))
	text, _, _ := bytes.Cut(rest, []byte(`"`))
	err = at.UnmarshalText(text)
	return at, err
}
