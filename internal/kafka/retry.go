package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/cenkalti/backoff/v5"
	"go.uber.org/zap"
)

const (
	// A failure that lasts less than this is routine: a stale connection, or
	// a leader that has moved.
	outageAfter = time.Second
	// A request that has had no answer for this long counts as an outage.
	stallAfter    = 3 * time.Second
	warningsEvery = 30 * time.Second
)

// Permanent marks an error that trying again cannot fix.
func Permanent(err error) error { return backoff.Permanent(err) }

// Retry calls op until it succeeds, its error is Permanent, or ctx ends. While op
// keeps failing, Outage reports it. what reads like "writing to a topic".
func (c *Client) Retry(ctx context.Context, what string, op func() error) error {
	began := time.Now()
	err := op()
	if err == nil {
		return nil
	}
	defer c.outages.clear(&began, c.log)
	for attempt := 1; err != nil; attempt++ {
		if permanent, ok := errors.AsType[*backoff.PermanentError](err); ok {
			return permanent.Unwrap()
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		c.metadata.invalidate()
		if time.Since(began) > outageAfter {
			c.outages.set(&began, fmt.Errorf("%s: %w", what, c.Explain(err)), c.log)
		}
		if !Sleep(ctx, retryPause(attempt)) {
			return ctx.Err()
		}
		err = op()
	}
	c.outages.recovered()
	return nil
}

// Reach is [Client.Retry] for a program's first request. It gives up at once if
// the brokers refuse the credentials, and its error says why it could not succeed.
func (c *Client) Reach(ctx context.Context, op func() error) error {
	brokers := strings.Join(c.opts.Brokers, ",")
	var cause error
	err := c.Retry(ctx, "reaching "+brokers, func() error {
		err := op()
		if ctx.Err() == nil && (cause == nil || !errors.Is(err, os.ErrDeadlineExceeded)) {
			cause = err
		}
		if Refused(err) {
			return Permanent(err)
		}
		return err
	})
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot use Kafka at %s: %w", brokers, c.Explain(cmp.Or(cause, err)))
}

// retryPause doubles from about 20 ms to about a second.
func retryPause(attempt int) time.Duration {
	pause := min(10*time.Millisecond<<min(attempt, 7), time.Second)
	return pause*3/4 + rand.N(pause/2)
}

// reportStall makes Outage report a wait that lasts too long, until done is called.
func (c *Client) reportStall(what string) (done func()) {
	began, reported := time.Now(), make(chan struct{})
	timer := time.AfterFunc(stallAfter, func() {
		defer close(reported)
		cause := cmp.Or(c.throttles.outage(), fmt.Errorf("no answer for over %v", stallAfter))
		c.outages.set(&began, fmt.Errorf("%s: %w", what, cause), c.log)
	})
	return func() {
		if !timer.Stop() {
			<-reported
			c.outages.clear(&began, c.log)
		}
	}
}

// Outage returns why an operation is failing or stalled, or nil.
func (c *Client) Outage() error {
	return cmp.Or(c.throttles.outage(), c.outages.any())
}

// An outageTracker holds the operations that are failing, so that an outage gives a
// warning now and then, and not one for each partition and attempt.
type outageTracker struct {
	mu      sync.Mutex
	failing map[*time.Time]error // by the operation's start
	warned  time.Time
	success bool // an operation has worked since the last failure
}

func (t *outageTracker) any() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, err := range t.failing {
		return err
	}
	return nil
}

func (t *outageTracker) set(op *time.Time, err error, log *zap.Logger) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.failing == nil {
		t.failing = make(map[*time.Time]error)
	}
	t.failing[op], t.success = err, false
	if time.Since(t.warned) > warningsEvery {
		t.warned = time.Now()
		log.Warn("waiting for Kafka", zap.Error(err))
	}
}

func (t *outageTracker) recovered() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.success = true
}

func (t *outageTracker) clear(op *time.Time, log *zap.Logger) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.failing, op)
	if len(t.failing) == 0 && t.success && !t.warned.IsZero() {
		t.warned = time.Time{}
		log.Info("Kafka answers again")
	}
}

// Sleep waits for d, and reports false if ctx ended first.
func Sleep(ctx context.Context, d time.Duration) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return true
	case <-ctx.Done():
		return false
	}
}
