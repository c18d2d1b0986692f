package notify

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/cenkalti/backoff/v5"
	"golang.org/x/time/rate"

	"cotail/internal/notify/sender"
)

const (
	firstBackoff    = 500 * time.Millisecond
	longestBackoff  = 30 * time.Second
	minChatInterval = time.Second // Slack's limit

	// grace lets a message in flight be finished and recorded, so that an orderly
	// stop or a rebalance repeats nothing.
	grace = 3 * time.Second
)

func newBackoff() *backoff.ExponentialBackOff {
	delays := backoff.NewExponentialBackOff()
	delays.InitialInterval, delays.MaxInterval = firstBackoff, longestBackoff
	delays.Multiplier, delays.RandomizationFactor = 2, 0.2
	return delays
}

// pacedAttempt makes one attempt, as soon as the service's rate limit allows. None
// begins after ctx has ended; one under way has until the end of finishing.
func (s *session) pacedAttempt(ctx, finishing context.Context, send sendFunc) (problem *sender.Error, err error) {
	wait := untilToken(s.rateLimit)
	if s.isForPeople() {
		wait = max(wait, minChatInterval-time.Since(s.lastAttempt))
	}
	if err := cmp.Or(sleep(ctx, wait), s.guard.wait(ctx)); err != nil {
		return nil, err
	}
	if s.rateLimit != nil {
		s.rateLimit.Reserve()
	}
	failure := s.attempt(finishing, send)
	s.lastAttempt = time.Now()
	if failure == nil {
		return nil, nil
	}
	problem, known := errors.AsType[*sender.Error](failure)
	if !known {
		problem = &sender.Error{Reason: failure.Error()}
	}
	if !isSettled(problem) && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return problem, nil
}

// untilToken is how long a limiter, which may be nil, allows nothing.
func untilToken(l *rate.Limiter) time.Duration {
	if hasTokens(l, 1) {
		return 0
	}
	return time.Duration((1 - l.Tokens()) / float64(l.Limit()) * float64(time.Second))
}

func hasTokens(l *rate.Limiter, n int) bool { return l == nil || l.Tokens() >= float64(n) }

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
