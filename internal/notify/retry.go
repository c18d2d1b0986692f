package notify

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/cenkalti/backoff/v5"
	"go.uber.org/zap"

	"cotail/internal/notify/sender"
)

const (
	firstBackoff    = 500 * time.Millisecond
	longestBackoff  = 30 * time.Second
	minChatInterval = time.Second // Slack's limit, and within that of Teams

	// grace lets a message in flight be finished and recorded, so that an orderly
	// stop or a rebalance repeats nothing.
	grace = 3 * time.Second
)

// sendWithRetry sends a message until it is accepted or refused for good, however long
// that takes. No attempt begins after ctx has ended; one under way has until the
// end of finishing.
func (c *session) sendWithRetry(ctx, finishing context.Context, m message) (refusal, err error) {
	delays := backoff.NewExponentialBackOff()
	delays.InitialInterval, delays.MaxInterval, delays.Multiplier, delays.RandomizationFactor = firstBackoff, longestBackoff, 2, 0.2
	var wait time.Duration
	for failures := 0; ; failures++ {
		if _, forPeople := c.Sender.(digester); forPeople {
			wait = max(wait, minChatInterval-time.Since(c.lastAttempt))
		}
		if err := cmp.Or(sleep(ctx, wait), c.guard.wait(ctx)); err != nil {
			return nil, err
		}
		problem := c.attempt(finishing, m)
		c.lastAttempt = time.Now()
		failure, known := errors.AsType[*sender.Error](problem)
		if problem == nil || known && failure.Permanent {
			if problem == nil {
				c.health.succeeded()
			} else {
				c.health.failed(problem)
			}
			if c.failing.Swap(0) == 1 && problem == nil {
				c.log.Info("the channel works again", zap.Int("failed_attempts", failures))
			}
			return problem, nil
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if wait = delays.NextBackOff(); known {
			wait = max(wait, failure.Wait)
		}
		c.health.failed(problem)
		c.failing.Store(1)
		c.retries.Add(1)
		c.log.Warn("cannot deliver; will try again", zap.Duration("in", wait.Round(time.Millisecond)), zap.Int64("backlog", c.backlog.Load()), zap.Error(problem))
	}
}

// withGracePeriod returns a context that outlives ctx by the grace period.
func withGracePeriod(ctx context.Context) (context.Context, context.CancelFunc) {
	longer, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() {
		_ = sleep(longer, grace)
		cancel()
	})
	return longer, func() { stop(); cancel() }
}

func sleep(ctx context.Context, d time.Duration) error {
	if d > 0 {
		select {
		case <-time.After(d):
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}
