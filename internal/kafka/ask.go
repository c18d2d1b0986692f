package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"
)

// askNextAfter is how long one broker has before another is asked too.
const askNextAfter = 300 * time.Millisecond

// ask sends a request to one broker, once. If ctx ends, the request is left to
// finish, since cancelling it would close a connection that others share.
func ask[R kmsg.Response](ctx context.Context, c *Client, address string, req kmsg.Request) (none R, err error) {
	client, err := c.direct(address)
	if err != nil {
		return none, err
	}
	type answer struct {
		resp kmsg.Response
		err  error
	}
	answered := make(chan answer, 1)
	go func() {
		limit, cancel := context.WithTimeout(c.open, c.opts.RequestTimeout)
		defer cancel()
		resp, err := client.SeedBrokers()[0].Request(limit, req)
		answered <- answer{resp, err}
	}()

	var resp kmsg.Response
	select {
	case a := <-answered:
		resp, err = a.resp, a.err
	case <-ctx.Done():
		err = ctx.Err()
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return none, fmt.Errorf("%s does not answer: %w", address, os.ErrDeadlineExceeded)
	case err != nil:
		return none, err
	}
	return resp.(R), nil
}

// askLeader is ask for a partition's leader. It reports a long wait as an outage,
// and ends it if the broker is found to be down.
func askLeader[R kmsg.Response](ctx context.Context, c *Client, address, what string, req kmsg.Request) (R, error) {
	defer c.reportStall(what + " " + address)()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	up := c.network.whileUp(address)
	defer context.AfterFunc(up, cancel)()

	resp, err := ask[R](ctx, c, address, req)
	if err != nil && up.Err() != nil {
		err = fmt.Errorf("%s: %w", address, errBrokerDown)
	}
	return resp, err
}

// askAny returns the first answer of any broker. One that fails or is slow does
// not delay it for long. newRequest is called for each broker that is asked.
func askAny[R kmsg.Response](ctx context.Context, c *Client, newRequest func() kmsg.Request) (none R, failure error) {
	type answer struct {
		address string
		resp    R
		err     error
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	unasked := c.candidates()
	answers := make(chan answer, len(unasked))

	for waiting := 0; waiting > 0 || len(unasked) > 0; {
		var slow <-chan time.Time
		if len(unasked) > 0 {
			address := unasked[0]
			unasked, waiting, slow = unasked[1:], waiting+1, time.After(askNextAfter)
			go func() {
				resp, err := ask[R](ctx, c, address, newRequest())
				answers <- answer{address, resp, err}
			}()
		}
		select {
		case <-slow:
		case a := <-answers:
			waiting--
			if a.err == nil {
				c.prefer(a.address)
				return a.resp, nil
			}
			if failure == nil || Refused(a.err) {
				failure = a.err
			}
		}
	}
	return none, cmp.Or(failure, errors.New("no broker is named"))
}
