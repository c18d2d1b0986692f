package notify

import (
	"context"
	"encoding/json"
	"fmt"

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
}

// A Notifier delivers the alerts of a topic. It is a Prometheus collector.
type Notifier struct {
	client  Kafka
	topic   string
	workers []*worker
	guard   stallGuard
}

// New returns a notifier for some channels.
func New(client Kafka, topic string, channels []Channel, log *zap.Logger) *Notifier {
	n := &Notifier{client: client, topic: topic}
	for _, channel := range channels {
		n.workers = append(n.workers, &worker{
			Channel: channel, client: client, topic: topic, guard: &n.guard, log: log.With(zap.String("channel", channel.Name)),
		})
	}
	return n
}

// Run delivers on the channels that fall to this instance, until ctx ends.
// [Notifier.Enroll] must have been called.
func (n *Notifier) Run(ctx context.Context) error {
	if len(n.workers) == 0 {
		return nil
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return n.guard.run(ctx) })
	for _, c := range n.workers {
		group.Go(func() error {
			defer c.Sender.Close()
			return n.client.Lead(ctx, channelSpace(c.Name), c.serve)
		})
	}
	return group.Wait()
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
