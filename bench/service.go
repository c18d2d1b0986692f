package main

import (
	"context"
	"fmt"
	"os"
	"time"
)

const (
	servicePairs = 120
	ticksToFill  = 1029   // before a pair's first estimate
	backlogTicks = 12_000 // of each pair
)

// A service is cotail or the bare loop.
type service struct {
	name    string
	start   func(*trial, context.Context) error
	silent  int // how many of a pair's first ticks give no output
	thinned int // ticks for each output

	results   []float64
	bytesEach float64 // of an output, as Kafka stored it in the last trial
}

func bareService() *service {
	return &service{name: "bare loop", start: (*trial).startBare, thinned: 1}
}

func monitorService(name, program, options string) *service {
	start := func(t *trial, ctx context.Context) error { return t.startProgram(ctx, program, options) }
	return &service{name: name, start: start, silent: ticksToFill, thinned: 1}
}

// measureService also runs the program that COTAIL_BASELINE names, if any, to compare two builds.
func measureService(ctx context.Context, w *workspace) ([]row, error) {
	bare, cotail := bareService(), monitorService("cotail", w.monitor, "")
	tenth := monitorService("With an estimate for every tenth tick", w.monitor, "estimate_every: 1s,")
	hundredth := monitorService("For every hundredth", w.monitor, "estimate_every: 10s,")
	tenth.thinned, hundredth.thinned = 10, 100
	variants := []*service{tenth, hundredth, monitorService("With every estimate, uncompressed", w.monitor, "compression: none,")}
	if program := os.Getenv("COTAIL_BASELINE"); program != "" {
		variants = append(variants, monitorService("The baseline", program, ""))
	}
	if err := runBacklog(ctx, w, append([]*service{bare, cotail}, variants...)); err != nil {
		return nil, err
	}

	rate, bareRate := median(cotail.results), median(bare.results)
	rows := []row{{
		"The service on Apache Kafka", fmt.Sprintf("%.0f ticks/s", rate), fmt.Sprintf("bare loop: %.0f ticks/s", bareRate),
		fmt.Sprintf("%.0f%%", 100*rate/bareRate), "65%", rate >= 0.65*bareRate,
	}, {
		"Bytes to Kafka for an estimate", fmt.Sprintf("%.0f", cotail.bytesEach), fmt.Sprintf("bare loop: %.0f", bare.bytesEach),
		"", "223", cotail.bytesEach <= 223,
	}}
	for _, s := range variants {
		rows = append(rows, row{
			measure: s.name, cotail: fmt.Sprintf("%.0f ticks/s, %.0f bytes an estimate", median(s.results), s.bytesEach),
			result: fmt.Sprintf("%.1f× the default's rate", median(s.results)/rate),
		})
	}
	return rows, nil
}

// runBacklog has the services take turns at working off the same ticks.
func runBacklog(ctx context.Context, w *workspace, services []*service) error {
	const rounds = 3
	r, err := w.startKafka(ctx)
	if err != nil {
		return err
	}
	defer r.stop()
	feeder, err := r.newTrial(ctx, "backlog")
	if err != nil {
		return err
	}
	defer feeder.end()
	if _, err := feeder.Feed(ctx, ticksOf(servicePairs, backlogTicks, backlogClock), 0); err != nil {
		return err
	}
	if _, err := services[0].throughput(ctx, r); err != nil { // warms the broker's compiler
		return err
	}
	for range rounds {
		for _, s := range services {
			rate, err := s.throughput(ctx, r)
			if err != nil {
				return err
			}
			fmt.Fprintf(os.Stderr, "%s: %.0f ticks/s\n", s.name, rate)
			s.results = append(s.results, rate)
		}
	}
	return nil
}

// throughput returns the ticks a second while the service works off the
// backlog, from the first tenth of its outputs to the last.
func (s *service) throughput(ctx context.Context, r *kafkaCluster) (float64, error) {
	t, err := r.newTrial(ctx, "backlog")
	if err != nil {
		return 0, err
	}
	defer t.end()
	if err := s.start(t, ctx); err != nil {
		return 0, err
	}
	outputs := servicePairs * ((backlogTicks - s.silent) / s.thinned)
	first, err := t.awaitOutput(ctx, outputs/10)
	if err != nil {
		return 0, err
	}
	began := time.Now()
	last, err := t.awaitOutput(ctx, outputs)
	if err != nil {
		return 0, err
	}
	rate := float64((last-first)*s.thinned) / time.Since(began).Seconds()
	stored, err := t.storedBytes()
	s.bytesEach = stored / float64(last)
	return rate, err
}
