package web

import (
	"context"
	"net/http"
	"sync"
	"time"

	"cotail/estimators"
	"cotail/internal/web/chart"
	"cotail/internal/web/view"
	"cotail/window"
)

const (
	scattersKept = 64
	firstWait    = time.Second // of a page, for its scatter plot
	readTimeout  = time.Minute
)

// scatters holds the exceedances of the pairs being looked at. They take a copy
// of the pair's engine, which for another instance's pair means reading a
// checkpoint, so one goroutine fetches them and pages show the last it got.
type scatters struct {
	monitor Monitor
	wanted  chan *scatter

	mu    sync.Mutex
	pairs map[string]*scatter
}

type scatter struct {
	pair  string
	tried chan struct{} // closed after the first fetch

	queued  bool
	expires time.Time
	reading *estimators.Reading
	points  []window.Point
}

func newScatters(m Monitor) *scatters {
	return &scatters{monitor: m, wanted: make(chan *scatter, scattersKept), pairs: map[string]*scatter{}}
}

// await asks for the scatter plot of a request's pair, and gives the first a
// moment to arrive.
func (s *scatters) await(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		select {
		case <-s.want(r.URL.Query().Get("name")).tried:
		case <-time.After(firstWait):
		}
		next.ServeHTTP(w, r)
	})
}

func (s *scatters) want(pair string) *scatter {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := s.pairs[pair]
	// One that no page has asked for in a while would show a past market.
	if c == nil || !c.queued && time.Since(c.expires) > time.Minute {
		if len(s.pairs) == scattersKept {
			clear(s.pairs)
		}
		c = &scatter{pair: pair, tried: make(chan struct{})}
		s.pairs[pair] = c
	}
	if !c.queued && time.Now().After(c.expires) {
		select {
		case s.wanted <- c:
			c.queued = true
		default: // the page will ask again
		}
	}
	return c
}

func (s *scatters) run(ctx context.Context) {
	for {
		select {
		case c := <-s.wanted:
			s.fetch(ctx, c)
		case <-ctx.Done():
			return
		}
	}
}

// fetch spends at most a fiftieth of the time on any one pair. After a failure
// the page keeps what it had, and asks again.
func (s *scatters) fetch(ctx context.Context, c *scatter) {
	ctx, cancel := context.WithTimeout(ctx, readTimeout)
	defer cancel()
	start := time.Now()
	e, err := s.monitor.Engine(ctx, c.pair)

	s.mu.Lock()
	defer s.mu.Unlock()
	if err == nil {
		c.reading, c.points = e.Status().Reading, e.Exceedances()
	}
	if c.expires.IsZero() {
		close(c.tried)
	}
	c.queued, c.expires = false, time.Now().Add(min(50*time.Since(start), readTimeout))
}

func (s *scatters) chart(pair string, sides view.Sides, latest *estimators.Reading) chart.Chart {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := s.pairs[pair]
	if c == nil || c.reading == nil {
		waiting := sides.Exceedances(nil, &latest.Estimate)
		waiting.Empty = "Waiting for a checkpoint of this pair, from the instance that owns it."
		return waiting
	}
	drawn := sides.Exceedances(c.points, &c.reading.Estimate)
	drawn.Note += " As of " + view.Time(c.reading.Time) + "."
	return drawn
}
