// Package parallel spreads independent jobs over the cores.
package parallel

import (
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// Map calls do with each job and its index, as many at a time as there are cores,
// and returns the results in order. The first error ends the context of the rest.
func Map[Job, Result any](ctx context.Context, jobs []Job, do func(context.Context, int, Job) (Result, error)) ([]Result, error) {
	results := make([]Result, len(jobs))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, job := range jobs {
		group.Go(func() (err error) {
			if err = ctx.Err(); err == nil {
				results[i], err = do(ctx, i, job)
			}
			return err
		})
	}
	return results, group.Wait()
}
