package notify

import (
	"context"
	"sync"
	"time"
)

const (
	heartbeatEvery = 200 * time.Millisecond
	// A gap this long between beats means the process stood still. It is the
	// shortest session timeout there can be.
	stallGap = time.Second
	// By then a heartbeat has told the instance whether it still owns its channels.
	stallHold = 2 * time.Second
)

// A stallGuard keeps an instance quiet just after it was frozen. Another may have
// taken over meanwhile, and an alert sent again after its end would open an
// incident that nothing closes.
type stallGuard struct {
	mu        sync.Mutex
	lastBeat  time.Time
	holdUntil time.Time
}

// run beats until ctx ends.
func (g *stallGuard) run(ctx context.Context) error {
	for {
		g.beat()
		if err := sleep(ctx, heartbeatEvery); err != nil {
			return err
		}
	}
}

// wait returns once it is safe to send, or with the error of ctx.
func (g *stallGuard) wait(ctx context.Context) error { return sleep(ctx, g.beat()) }

// beat returns how long to hold back.
func (g *stallGuard) beat() time.Duration {
	g.mu.Lock()
	defer g.mu.Unlock()
	now := time.Now()
	if !g.lastBeat.IsZero() && now.Sub(g.lastBeat) > stallGap {
		g.holdUntil = now.Add(stallHold)
	}
	g.lastBeat = now
	return g.holdUntil.Sub(now)
}
