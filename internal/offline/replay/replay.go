// Package replay runs histories through the engine, and reports what happened.
package replay

import (
	"context"
	"errors"
	"io"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/internal/marketdata"
)

// A Job is one pair to replay.
type Job struct {
	Pair     marketdata.Pair
	Settings engine.Settings
}

// A Result is what came of a Job.
type Result struct {
	Job
	Status engine.Status // after the last tick
	Alerts []alerts.Alert

	Estimates     int       // ticks that gave one
	FirstEstimate time.Time // when the window became full

	Rejected      int
	FirstRejected string // the time of the first, and why
}

// An Observer is called after each tick of one pair that gave an estimate. It
// must not keep the Reading, or step the Engine.
type Observer func(*estimators.Reading, *engine.Engine)

// Options are the optional outputs of a run.
type Options struct {
	// Estimates gets every estimate in Format, one pair after another.
	Estimates io.Writer
	Format    Format
	// Observe returns the Observer for a job. Those of different jobs run at once.
	Observe func(job int) Observer
	// Progress is told of ticks done since its last call, from several goroutines.
	Progress func(ticks int)
}

// batchTicks is how many ticks pass between checks of the context and the output.
const batchTicks = 4096

// Run replays the jobs, as many at a time as there are cores. The results and
// outputs do not depend on how many that is.
func Run(ctx context.Context, jobs []Job, opts Options) ([]Result, error) {
	results := make([]Result, len(jobs))
	group, ctx := errgroup.WithContext(ctx)
	// A job counts against the limit until its output is written, which bounds the
	// memory spent on buffers.
	group.SetLimit(runtime.GOMAXPROCS(0))
	var out *estimateWriter
	for i, job := range jobs {
		if opts.Estimates != nil {
			out = newEstimateWriter(opts.Estimates, opts.Format, out)
		}
		r := pairRun{result: &results[i], out: out, progress: opts.Progress}
		if opts.Observe != nil {
			r.observe = opts.Observe(i)
		}
		group.Go(func() error { return r.replay(ctx, job) })
	}
	return results, group.Wait()
}

// A pairRun is the replay of one pair.
type pairRun struct {
	result   *Result
	out      *estimateWriter // or nil
	observe  Observer        // or nil
	progress func(int)       // or nil
}

func (r pairRun) replay(ctx context.Context, job Job) error {
	e, err := engine.New(job.Pair.Name, job.Settings)
	if err != nil {
		return err
	}
	// Neighbours in the shared slice would contend for a cache line on every tick.
	result := Result{Job: job}
	for start, ticks := 0, len(job.Pair.Times); start < ticks; start += batchTicks {
		if err := ctx.Err(); err != nil {
			return err
		}
		end := min(start+batchTicks, ticks)
		if err := r.step(e, &result, start, end); err != nil {
			return err
		}
		if r.out != nil {
			if err := r.out.flushIfDue(ctx); err != nil {
				return err
			}
		}
		if r.progress != nil {
			r.progress(end - start)
		}
	}
	result.Status = e.Status()
	*r.result = result
	if r.out != nil {
		return r.out.finish(ctx)
	}
	return nil
}

func (r pairRun) step(e *engine.Engine, result *Result, start, end int) error {
	pair := &result.Pair
	for i := start; i < end; i++ {
		tick := engine.Tick{Pair: pair.Name, Time: time.Unix(0, pair.Times[i]), X: pair.X[i], Y: pair.Y[i]}
		out, err := e.Step(tick)
		if err != nil {
			if _, ok := errors.AsType[*engine.RejectionError](err); !ok {
				return err
			}
			result.Rejected++
			if result.Rejected == 1 {
				result.FirstRejected = tick.Time.UTC().Format(time.RFC3339Nano) + ": " + err.Error()
			}
			continue
		}
		if len(out.Alerts) > 0 {
			result.Alerts = append(result.Alerts, out.Alerts...)
		}
		if out.Reading == nil {
			continue
		}
		result.Estimates++
		if result.Estimates == 1 {
			result.FirstEstimate = out.Reading.Time
		}
		if r.out != nil {
			r.out.add(out.Reading)
		}
		if r.observe != nil {
			r.observe(out.Reading, e)
		}
	}
	return nil
}
