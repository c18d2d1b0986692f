package web

import (
	"context"
	"time"
)

const (
	maxLag        = 50_000 // unread ticks
	lagCheckEvery = time.Second
	idleAfter     = 30 * time.Second // without a request; a hidden tab makes one every 15 s
)

// ThrottleOnLag waits while the monitor lags and no one is reading the dashboard.
// Reading estimates is costly and can wait; alerts cannot. Only the goroutine
// that reads the estimates may call it.
func (d *Dashboard) ThrottleOnLag(ctx context.Context) {
	if time.Now().Before(d.nextLagCheck) {
		return
	}
	for ctx.Err() == nil && d.idle() && d.lag() > maxLag {
		select {
		case <-ctx.Done():
		case <-time.After(lagCheckEvery):
		}
	}
	d.nextLagCheck = time.Now().Add(lagCheckEvery)
}

func (d *Dashboard) idle() bool {
	return time.Since(time.Unix(d.lastRead.Load(), 0)) > idleAfter
}

func (d *Dashboard) lag() (ticks int64) {
	for _, p := range d.monitor.Progress().Partitions {
		ticks += p.Lag
	}
	return ticks
}
