package notify

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"sync"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"cotail/alerts"
	"cotail/internal/kafka"
)

// Kafka is the part of [kafka.Client] that delivery needs.
type Kafka interface {
	Lead(ctx context.Context, role string, work func(context.Context) error) error
	Tail(ctx context.Context, topic string, n int64) (kafka.Cursor, error)
	Follow(ctx context.Context, topic string, from kafka.Cursor, handle func([]kafka.Record) error) error
	Load(ctx context.Context, space string) (map[string][]byte, error)
	Store(ctx context.Context, space string, values map[string][]byte) error
	Watch(ctx context.Context, space string, update func(values map[string][]byte)) error
}

// A Notifier delivers the alerts of a topic. It is a Prometheus collector.
type Notifier struct {
	client   Kafka
	topic    string
	log      *zap.Logger
	guard    stallGuard
	shared   *sharedState
	reloaded chan struct{} // has a value while Run has yet to see the last Reload

	mu      sync.Mutex
	workers []*worker
}

// New returns a notifier for some channels.
func New(client Kafka, topic string, channels []Channel, log *zap.Logger) *Notifier {
	n := &Notifier{client: client, topic: topic, log: log, shared: newSharedState(), reloaded: make(chan struct{}, 1)}
	n.Reload(channels)
	return n
}

// Reload replaces the channels. One that keeps its name keeps its owner, its
// progress and its counts, and at once tries whatever it has waiting.
func (n *Notifier) Reload(channels []Channel) {
	n.mu.Lock()
	defer n.mu.Unlock()
	workers := make([]*worker, len(channels))
	for i, c := range channels {
		old := slices.IndexFunc(n.workers, func(w *worker) bool { return w.name == c.Name })
		if old < 0 {
			workers[i] = newWorker(n, c)
			continue
		}
		workers[i] = n.workers[old]
		workers[i].replace(c)
	}
	n.workers = workers
	signal(n.reloaded)
}

func (n *Notifier) currentWorkers() []*worker {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.workers
}

// Run delivers on the channels that fall to this instance, until ctx ends.
func (n *Notifier) Run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return n.guard.run(ctx) })
	group.Go(func() error { return n.shared.follow(ctx, n.client, n.log) })
	group.Go(func() error { return n.runWorkers(ctx, group) })
	return group.Wait()
}

// runWorkers starts and stops workers as channels are added and removed.
func (n *Notifier) runWorkers(ctx context.Context, group *errgroup.Group) error {
	running := map[*worker]func(){} // how to stop each
	for {
		select {
		case <-n.reloaded:
		case <-ctx.Done():
			return ctx.Err()
		}
		wanted := n.currentWorkers()
		for w, stop := range running {
			if !slices.Contains(wanted, w) {
				stop()
				delete(running, w)
			}
		}
		if err := n.enroll(ctx, wanted); err != nil {
			return err
		}
		for _, w := range wanted {
			if running[w] == nil {
				running[w] = w.start(ctx, group)
			}
		}
	}
}

// signal leaves a value in a channel of capacity 1, unless one is there.
func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func decode(value []byte) (alerts.Alert, error) {
	var a alerts.Alert
	if err := json.Unmarshal(value, &a); err != nil {
		return a, err
	}
	if a.ID == "" || a.Pair == "" || a.Rule == "" || a.Severity == "" || a.State != alerts.Firing && a.State != alerts.Resolved {
		return a, fmt.Errorf("it needs an id, a pair, a rule, a severity, and the state %s or %s", alerts.Firing, alerts.Resolved)
	}
	return a, nil
}
