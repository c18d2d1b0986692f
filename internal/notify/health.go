package notify

import (
	"context"
	"encoding/json"
	"fmt"
	"sync"
	"time"
)

// A State is how a channel is doing, in a word.
type State string

// The states of a channel.
const (
	Untried State = "untried" // it has had nothing to send
	Working State = "working" // its last message was accepted
	Failing State = "failing" // its last attempt failed, or some recipients are waiting
	Stopped State = "stopped" // no instance is delivering to it
)

// Health is what a channel's owner last reported. Its JSON is stored.
type Health struct {
	Name  string    `json:"name"`
	Type  string    `json:"type"`
	State State     `json:"state"`
	Since time.Time `json:"since,omitzero"`  // when it came to be in that state
	Error string    `json:"error,omitempty"` // why it is failing; it holds no secret

	LastSent time.Time `json:"last_sent,omitzero"`
	Backlog  int64     `json:"backlog"` // alerts waiting to be delivered
	Held     int64     `json:"held"`    // alerts held back by a mute or a book's alert

	// The last alert that was given up on, and why.
	LastLost      time.Time `json:"last_lost,omitzero"`
	LastLostError string    `json:"last_lost_error,omitempty"`

	Reported time.Time `json:"reported,omitzero"`
}

const (
	healthPrefix     = "health/"
	healthCheckEvery = time.Second // a change is reported this soon
	healthRenewEvery = time.Minute // and no change, this often
	healthStaleAfter = 3 * healthRenewEvery
)

// A healthTracker is the health of a channel on the instance that owns it.
type healthTracker struct {
	mu     sync.Mutex
	health Health
}

func (t *healthTracker) get() Health {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.health
}

func (t *healthTracker) update(change func(*Health)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	before := t.health.State
	change(&t.health)
	if t.health.State != before {
		t.health.Since = time.Now().UTC()
	}
}

// resume carries on from the last owner's report.
func (t *healthTracker) resume(last Health) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.health = last
}

func (t *healthTracker) failed(problem error) {
	t.update(func(h *Health) { h.State, h.Error = Failing, problem.Error() })
}

// succeeded takes why some recipients are still waiting, or nil.
func (t *healthTracker) succeeded(waiting error) {
	t.update(func(h *Health) {
		h.State, h.Error, h.LastSent = Working, "", time.Now().UTC()
		if waiting != nil {
			h.State, h.Error = Failing, waiting.Error()
		}
	})
}

func (t *healthTracker) lost(problem error) {
	t.update(func(h *Health) {
		h.State, h.Error = Failing, problem.Error()
		h.LastLost, h.LastLostError = time.Now().UTC(), problem.Error()
	})
}

// reportHealth stores the channel's health for every instance to read, until ctx ends.
func (w *worker) reportHealth(ctx context.Context) error {
	var stored Health
	for {
		current := w.health.get()
		current.Backlog, current.Held, current.Reported = w.backlog.Load(), w.held.Load(), stored.Reported
		if current != stored || time.Since(stored.Reported) >= healthRenewEvery {
			current.Reported = time.Now().UTC()
			value, err := json.Marshal(current)
			if err != nil {
				return fmt.Errorf("encoding the health of %s: %w", current.Name, err)
			}
			if err := w.client.Store(ctx, sharedSpace, map[string][]byte{healthPrefix + current.Name: value}); err != nil {
				return err
			}
			stored = current
		}
		if err := sleep(ctx, healthCheckEvery); err != nil {
			return err
		}
	}
}

// Health returns how each channel is doing, whichever instance owns it, in the
// order of the config.
func (n *Notifier) Health() []Health {
	var all []Health
	for _, w := range n.currentWorkers() {
		h := n.shared.current().healthOf(w.channel())
		if time.Since(h.Reported) > healthStaleAfter && time.Since(w.created) > healthStaleAfter {
			h.State, h.Since, h.Error = Stopped, h.Reported, "no instance is delivering to it"
		}
		all = append(all, h)
	}
	return all
}
