package kafka

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/cenkalti/backoff/v5"
	"go.uber.org/zap"
)

const (
	// A failure that lasts less than this is routine: a stale connection, or
	// a leader that has moved.
	outageAfter   = time.Second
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
	pause := backoff.ExponentialBackOff{
		InitialInterval: 20 * time.Millisecond, RandomizationFactor: 0.3, Multiplier: 1.7, MaxInterval: time.Second,
	}
	for ; err != nil; err = op() {
		if permanent, ok := errors.AsType[*backoff.PermanentError](err); ok {
			return permanent.Unwrap()
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		c.forgetTopics()
		if time.Since(began) > outageAfter {
			c.outages.set(&began, fmt.Errorf("%s: %w", what, c.Explain(err)), c.log)
		}
		if !Sleep(ctx, pause.NextBackOff()) {
			return ctx.Err()
		}
	}
	c.outages.recovered()
	return nil
}

// Outage returns the error of an operation that is being retried, or nil.
func (c *Client) Outage() error {
	c.outages.mu.Lock()
	defer c.outages.mu.Unlock()
	for _, err := range c.outages.failing {
		return err
	}
	return nil
}

// An outageTracker holds the operations that are failing, so that an outage gives a
// warning now and then, and not one for each partition and attempt.
type outageTracker struct {
	mu      sync.Mutex
	failing map[*time.Time]error // by the operation's start
	warned  time.Time
	success bool // a retry has worked since the last failure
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
