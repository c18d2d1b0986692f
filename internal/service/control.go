package service

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"cotail/internal/kafka"
	"cotail/internal/kafka/command"
	"cotail/internal/prices/health"
	"cotail/internal/web"
	"cotail/internal/web/cache"
)

// control gives the dashboard the state of the feed and of delivery, and the store of mutes.
type control struct {
	*kafka.Client
	service  *Service
	commands atomic.Pointer[[]command.Result]
	loaded   chan struct{} // closed once the commands have been read
}

func newControl(s *Service) *control {
	c := &control{Client: s.Kafka, service: s, loaded: make(chan struct{})}
	c.commands.Store(new([]command.Result))
	return c
}

// Operations implements [web.Control].
func (c *control) Operations() web.Operations {
	s := c.service
	var books []web.Book
	for _, b := range s.currentConfig().Books {
		books = append(books, web.Book{Name: b.Name, X: b.X, Every: time.Duration(b.Every), Reads: b.Topics.Match})
	}
	return web.Operations{
		Books:    books,
		Channels: s.Notifier.Health(), Mutes: s.Notifier.Mutes(), Commands: *c.commands.Load(),
		Writable: s.currentConfig().HTTP.WritePassword != "", ConfigProblem: s.lastReload().problem(),
	}
}

// Feed implements [web.Control].
func (c *control) Feed() health.Feed { return c.service.Feed() }

// followCommands keeps the record of resets and retires, and takes the estimates
// that they made obsolete out of the cache.
func (c *control) followCommands(ctx context.Context, estimates *cache.Cache) error {
	loaded := sync.OnceFunc(func() { close(c.loaded) })
	return command.Watch(ctx, c.Client, func(results []command.Result) {
		before := map[string]time.Time{}
		for _, r := range results {
			if !r.Partial && r.Executed.After(before[r.Pair]) {
				before[r.Pair] = r.Executed
			}
		}
		estimates.Forget(before)
		c.commands.Store(&results)
		loaded()
	})
}
