package kafka

import (
	"fmt"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"go.uber.org/zap"
)

// A throttleTracker follows how long the brokers' quotas hold this client back.
// kgo does the waiting (KIP-219).
type throttleTracker struct {
	log *zap.Logger

	mu     sync.Mutex
	until  time.Time     // when the longest pause ends
	pause  time.Duration // how long that is
	total  time.Duration
	warned time.Time
}

// OnBrokerThrottle implements [kgo.HookBrokerThrottle].
func (t *throttleTracker) OnBrokerThrottle(broker kgo.BrokerMetadata, pause time.Duration, _ bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	now := time.Now()
	t.total += pause
	if until := now.Add(pause); until.After(t.until) {
		t.until, t.pause = until, pause
	}
	if now.Sub(t.warned) > warningsEvery {
		t.warned = now
		t.log.Warn("a Kafka quota is throttling this instance: raise the user's quota, or publish fewer estimates",
			zap.Int32("broker", broker.NodeID), zap.Duration("pause", pause))
	}
}

// current returns the length of the pause in force, or 0.
func (t *throttleTracker) current() time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	if time.Now().After(t.until) {
		return 0
	}
	return t.pause
}

// recently reports whether a pause ended within the last minute, or is in force.
func (t *throttleTracker) recently() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return time.Since(t.until) < time.Minute
}

// outage returns an error during a pause that is long enough to count as a stall.
func (t *throttleTracker) outage() error {
	if pause := t.current(); pause >= stallAfter {
		return fmt.Errorf("a Kafka quota has throttled this instance for %v", pause.Round(time.Second))
	}
	return nil
}

// Throttled returns the sum of the pauses that quotas have imposed.
func (c *Client) Throttled() time.Duration {
	c.throttles.mu.Lock()
	defer c.throttles.mu.Unlock()
	return c.throttles.total
}
