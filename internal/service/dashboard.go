package service

import (
	"context"
	"net/http"
	"time"

	"golang.org/x/sync/errgroup"

	"cotail/internal/kafka"
	"cotail/internal/service/silence"
	"cotail/internal/web"
	"cotail/internal/web/cache"
	"cotail/stream"
)

// estimatesReadBack is how many records of each partition a starting instance
// reads back for its charts: 20 years of days for ten pairs.
const estimatesReadBack = 50_000

// Pages refresh once a second, so the dashboard pauses between fetches of
// estimates. A fetch for each write would nearly double the broker's requests.
const fetchPause = 50 * time.Millisecond

// mountDashboard adds the dashboard's routes, and starts what feeds it. That is
// the output topics and not this instance's engines, so that any instance shows
// every pair.
func (s *Service) mountDashboard(ctx context.Context, tasks *errgroup.Group, mux *http.ServeMux) {
	c, control := cache.New(), newControl(s)
	dashboard := web.New(wholeMonitor{s.Monitor, s}, control, c, s.Kafka.Topics().Ticks)
	dashboard.Mount(mux)
	tasks.Go(func() error { dashboard.Run(ctx); return nil })
	tasks.Go(func() error { return control.followCommands(ctx, c) })
	tasks.Go(func() error {
		select {
		case <-control.loaded: // or a retired pair's old estimates would show for a moment
			return s.followEstimates(ctx, c, dashboard)
		case <-ctx.Done():
			return ctx.Err()
		}
	})
	tasks.Go(func() error { return s.followAlerts(ctx, &c.Alerts) })
	tasks.Go(func() error { return s.followBooks(ctx, &c.Books) })
}

// A wholeMonitor is ready only if the price stages are too.
type wholeMonitor struct {
	*stream.Monitor
	service *Service
}

func (m wholeMonitor) Ready() error { return m.service.Ready() }

func (s *Service) followEstimates(ctx context.Context, c *cache.Cache, dashboard *web.Dashboard) error {
	topic := s.Kafka.Topics().Estimates
	from, err := s.Kafka.Tail(ctx, topic, estimatesReadBack)
	if err != nil {
		return err
	}
	return s.Kafka.FollowPaced(ctx, topic, from, fetchPause, func(records []kafka.Record) error {
		c.AddEstimates(records)
		dashboard.ThrottleOnLag(ctx)
		return nil
	})
}

func (s *Service) followAlerts(ctx context.Context, log *cache.AlertLog) error {
	topic := s.Kafka.Topics().Alerts
	from, err := s.Kafka.Tail(ctx, topic, cache.AlertsKept)
	if err != nil {
		return err
	}
	// No pair's status has these. They are loaded after the tail is taken, so
	// that their ends are among the records to come.
	silent, err := silence.Firing(ctx, s.Kafka)
	if err != nil {
		return err
	}
	log.AddFiring(silent)
	return s.Kafka.Follow(ctx, topic, from, func(records []kafka.Record) error {
		log.Add(records)
		return nil
	})
}
