package notify

import (
	"bytes"
	"context"
	"errors"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"
	"golang.org/x/time/rate"

	"cotail/internal/kafka"
)

// readAhead is how many records are read ahead of a channel. The rest wait in Kafka.
const readAhead = 10_000

// A worker delivers one channel's alerts whenever this instance owns the channel.
type worker struct {
	name    string
	created time.Time
	client  Kafka
	topic   string
	log     *zap.Logger
	guard   *stallGuard
	shared  *sharedState

	enrolled atomic.Bool
	settings atomic.Pointer[Channel]
	replaced chan struct{} // has a value while the session has older settings

	counts
	health      healthTracker
	lastAttempt time.Time
	rateLimit   *rate.Limiter // of the service, if it has one
}

func newWorker(n *Notifier, c Channel) *worker {
	w := &worker{
		name: c.Name, created: time.Now(), client: n.client, topic: n.topic, guard: &n.guard, shared: n.shared,
		log: n.log.With(zap.String("channel", c.Name)), replaced: make(chan struct{}, 1),
	}
	w.settings.Store(&c)
	return w
}

func (w *worker) channel() Channel { return *w.settings.Load() }

// replace gives the channel new settings, and ends the session that has the old.
func (w *worker) replace(c Channel) {
	w.settings.Store(&c)
	signal(w.replaced)
}

// start runs the worker in group. stop returns once it has ended.
func (w *worker) start(ctx context.Context, group *errgroup.Group) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	group.Go(func() error {
		defer close(done)
		err := w.client.Lead(ctx, channelSpace(w.name), w.serve)
		if ctx.Err() != nil {
			err = nil // it was stopped
		}
		return err
	})
	return func() {
		cancel()
		<-done
	}
}

var errReplaced = errors.New("the channel has new settings")

// serve delivers for as long as this instance owns the channel.
func (w *worker) serve(ctx context.Context) error {
	view, err := w.shared.loaded(ctx)
	if err != nil {
		return err
	}
	w.health.resume(view.healthOf(w.channel()))
	w.log.Info("delivering")
	for {
		if err := w.runSession(ctx); !errors.Is(err, errReplaced) {
			return err
		}
	}
}

// runSession delivers from the stored progress on, until the settings change.
func (w *worker) runSession(ctx context.Context) error {
	select {
	case <-w.replaced:
	default:
	}
	c := w.channel()
	defer c.Sender.Close()
	p, err := beginTerm(ctx, w.client, w.name, w.log)
	if err != nil {
		return err
	}
	w.owner.Store(1)
	defer w.resetGauges()

	w.setRateLimit(c.Sender)
	s := newSession(c, w, p)
	from := p.cursor.Clone()
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return w.read(ctx, from, s.queue) })
	group.Go(func() error { return w.reportHealth(ctx) })
	group.Go(func() error { return s.work(ctx) })
	group.Go(func() error {
		select {
		case <-w.replaced:
			return errReplaced
		case <-ctx.Done():
			return ctx.Err()
		}
	})
	return group.Wait()
}

// setRateLimit keeps the limiter of an earlier session, as the service remembers too.
func (w *worker) setRateLimit(s Sender) {
	limited, ok := s.(rateLimiter)
	switch {
	case !ok:
		w.rateLimit = nil
	case w.rateLimit == nil:
		burst, every := limited.RateLimit()
		w.rateLimit = rate.NewLimiter(rate.Every(every), burst)
	}
}

func (w *worker) read(ctx context.Context, from kafka.Cursor, queue chan<- kafka.Record) error {
	return w.client.Follow(ctx, w.topic, from, func(records []kafka.Record) error {
		for _, r := range records {
			r.Key, r.Value = nil, bytes.Clone(r.Value)
			w.backlog.Add(1)
			select {
			case queue <- r:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	})
}
