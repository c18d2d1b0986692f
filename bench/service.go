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

const (
	servicePairs = 120
	ticksToFill  = 1029 // before a pair's first estimate
)

// A service is cotail or the bare loop.
type service struct {
	name   string
	start  func(*trial, context.Context) error
	silent int // how many of a pair's first ticks give no output

	rates, p99s []float64
}

func measureService(ctx context.Context, w *workspace) ([]row, error) {
	const rounds, latencyRounds, each = 5, 3, 20_000
	r, err := w.startKafka(ctx)
	if err != nil {
		return nil, err
	}
	defer r.stop()
	feeder, err := r.newTrial(ctx, "backlog")
	if err != nil {
		return nil, err
	}
	defer feeder.end()
	if _, err := feeder.Feed(ctx, ticksOf(servicePairs, each), 0); err != nil {
		return nil, err
	}

	cotail := &service{name: "cotail", start: func(t *trial, ctx context.Context) error { return t.startMonitor(ctx) }, silent: ticksToFill}
	bare := &service{name: "bare loop", start: (*trial).startBare}
	for round := range rounds + 1 {
		for _, s := range []*service{bare, cotail} {
			rate, err := s.throughput(ctx, r, servicePairs*(each-s.silent))
			if err != nil {
				return nil, err
			}
			fmt.Fprintf(os.Stderr, "%s: %.0f ticks/s\n", s.name, rate)
			if round > 0 { // the first warms the broker's compiler
				s.rates = append(s.rates, rate)
			}
		}
	}
	full, bareFull := median(cotail.rates), median(bare.rates)
	for range latencyRounds {
		for _, s := range []*service{bare, cotail} {
			p99, err := s.latency(ctx, r, full/10)
			if err != nil {
				return nil, err
			}
			fmt.Fprintf(os.Stderr, "%s: p99 %.1f ms\n", s.name, p99)
			s.p99s = append(s.p99s, p99)
		}
	}
	p99, bareP99 := median(cotail.p99s), median(bare.p99s)
	return []row{{
		"The service on Apache Kafka", fmt.Sprintf("%.0f ticks/s", full), fmt.Sprintf("bare loop: %.0f ticks/s", bareFull),
		fmt.Sprintf("%.0f%%", 100*full/bareFull), "60%", full >= 0.6*bareFull,
	}, {
		"Tick to estimate, 99th percentile, at a tenth of that", fmt.Sprintf("%.1f ms", p99), fmt.Sprintf("bare loop: %.1f ms", bareP99),
		fmt.Sprintf("%.1f× as long", p99/bareP99), "at most 2×", p99 <= 2*bareP99,
	}}, nil
}

// throughput returns the outputs a second while the service works off the
// backlog, from the first tenth of them to the last.
func (s *service) throughput(ctx context.Context, r *kafkaCluster, outputs int) (float64, error) {
	t, err := r.newTrial(ctx, "backlog")
	if err != nil {
		return 0, err
	}
	defer t.end()
	if err := s.start(t, ctx); err != nil {
		return 0, err
	}
	first, err := t.awaitOutput(ctx, outputs/10)
	if err != nil {
		return 0, err
	}
	began := time.Now()
	last, err := t.awaitOutput(ctx, outputs)
	return float64(last-first) / time.Since(began).Seconds(), err
}

// latency returns the 99th percentile, in milliseconds, from making a tick to
// reading its output. It runs long enough for every partition to checkpoint.
func (s *service) latency(ctx context.Context, r *kafkaCluster, rate float64) (float64, error) {
	const seconds, warmUp = 15, 1100
	t, err := r.newTrial(ctx, fmt.Sprintf("live%d", r.trials))
	if err != nil {
		return 0, err
	}
	defer t.end()
	if err := s.start(t, ctx); err != nil {
		return 0, err
	}
	if _, err := t.Feed(ctx, ticksOf(servicePairs, warmUp), 0); err != nil {
		return 0, err
	}
	if _, err := t.awaitOutput(ctx, servicePairs*(warmUp-s.silent)); err != nil {
		return 0, err
	}
	from, err := kafka.ClientOf(t.Client).Tail(ctx, t.Topics().Estimates, 0)
	if err != nil {
		return 0, err
	}

	each := int(rate * seconds / servicePairs)
	delays, finished := make([]float64, 0, each*servicePairs), errors.New("finished")
	ctx, cancel := context.WithTimeout(ctx, waitLimit)
	defer cancel()
	tasks, ctx := errgroup.WithContext(ctx)
	tasks.Go(func() error {
		_, err := t.Feed(ctx, ticksOf(servicePairs, each), rate)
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
	slices.Sort(delays)
	return stat.Quantile(0.99, stat.Empirical, delays, nil), nil
}

// timeIn returns the time of a tick or estimate without decoding the rest.
func timeIn(message []byte) (at time.Time, err error) {
	_, rest, _ := bytes.Cut(message, []byte(`"time":"`))
	text, _, _ := bytes.Cut(rest, []byte(`"`))
	err = at.UnmarshalText(text)
	return at, err
}
