package kafka

import (
	"context"
	"time"
)

// How long a partition that is given up may take to write its last output and
// checkpoint. Docker kills a process 10 s after asking it to stop.
const (
	handoverTime         = 7 * time.Second
	handoverTimeInOutage = time.Second
)

// WithGracePeriod returns a context for writing, which ends some time after ctx does.
func (c *Client) WithGracePeriod(ctx context.Context) (extended context.Context, release func()) {
	extended, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() {
		grace := handoverTime
		if c.Outage() != nil {
			grace = handoverTimeInOutage
		}
		Sleep(extended, grace)
		cancel()
	})
	return extended, func() { stop(); cancel() }
}
