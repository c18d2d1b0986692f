package notify

import (
	"bytes"
	"context"
	"maps"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"
	"golang.org/x/time/rate"

	"cotail/internal/kafka"
)

// readAhead is how many records are read ahead of a channel. The rest wait in Kafka.
const readAhead = 10_000

// A worker delivers one channel's alerts, in the order of the topic.
type worker struct {
	Channel
	client Kafka
	topic  string
	log    *zap.Logger
	guard  *stallGuard
	counts

	lastAttempt time.Time
}

// serve delivers for as long as this instance owns the channel.
func (c *worker) serve(ctx context.Context) error {
	p, err := beginTerm(ctx, c.client, c.Name, c.log)
	if err != nil {
		return err
	}
	c.log.Info("delivering")
	c.owner.Store(1)
	defer c.resetGauges()

	s := &session{worker: c, progress: p, queue: make(chan kafka.Record, readAhead), budget: rate.NewLimiter(rate.Every(c.DigestEvery), burst)}
	from := kafka.Cursor{TopicID: p.cursor.TopicID, Offsets: maps.Clone(p.cursor.Offsets)}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return c.read(ctx, from, s.queue) })
	group.Go(func() error { return s.work(ctx) })
	return group.Wait()
}

func (c *worker) read(ctx context.Context, from kafka.Cursor, queue chan<- kafka.Record) error {
	return c.client.Follow(ctx, c.topic, from, func(records []kafka.Record) error {
		for _, r := range records {
			r.Key, r.Value = nil, bytes.Clone(r.Value)
			c.backlog.Add(1)
			select {
			case queue <- r:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	})
}
