package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"go.uber.org/zap"
)

const (
	askNextAfter = 300 * time.Millisecond // how long one broker has before another is asked too
	pingTimeout  = 2 * time.Second
)

// A brokerSet is the brokers of the cluster, with a connection to each for the
// requests that this package makes itself.
type brokerSet struct {
	mu        sync.Mutex
	listed    []string // the addresses in the latest metadata
	preferred string   // the last to answer
	clients   map[string]*kgo.Client
	pinging   map[string]bool
}

func (b *brokerSet) close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, client := range b.clients {
		client.Close()
	}
	b.clients = nil
}

// liveBrokers returns the addresses of the cluster's brokers that are not known
// to be down, or else the configured ones.
func (c *Client) liveBrokers() []string {
	c.brokers.mu.Lock()
	live := slices.DeleteFunc(slices.Clone(c.brokers.listed), c.network.isDown)
	c.brokers.mu.Unlock()
	if len(live) == 0 {
		return c.opts.Brokers
	}
	return live
}

// candidates returns every address that may answer, the likeliest first.
func (c *Client) candidates() (addresses []string) {
	live := c.liveBrokers()
	c.brokers.mu.Lock()
	defer c.brokers.mu.Unlock()
	for _, address := range slices.Concat([]string{c.brokers.preferred}, live, c.opts.Brokers, c.brokers.listed) {
		if address != "" && !slices.Contains(addresses, address) {
			addresses = append(addresses, address)
		}
	}
	return addresses
}

// direct returns a kgo client whose only seed is address. It dials even a broker
// that is down, which is how one is found to be back.
func (c *Client) direct(address string) (*kgo.Client, error) {
	c.brokers.mu.Lock()
	client := c.brokers.clients[address]
	c.brokers.mu.Unlock()
	if client != nil {
		return client, nil
	}
	client, err := c.newKgo(kgo.SeedBrokers(address), kgo.Dialer(c.network.dial))
	if err != nil {
		return nil, err
	}

	c.brokers.mu.Lock()
	defer c.brokers.mu.Unlock()
	if first := c.brokers.clients[address]; first != nil {
		client.Close()
		return first, nil
	}
	if c.brokers.clients == nil {
		c.brokers.clients = make(map[string]*kgo.Client)
	}
	c.brokers.clients[address] = client
	return client, nil
}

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

func (c *Client) prefer(address string) {
	c.brokers.mu.Lock()
	defer c.brokers.mu.Unlock()
	c.brokers.preferred = address
}

// updateBrokers takes in new metadata. A broker is down if it is no longer
// listed, or if it has lost a leadership and then fails to answer.
func (c *Client) updateBrokers(listed, demoted []string) {
	c.brokers.mu.Lock()
	before := c.brokers.listed
	c.brokers.listed = listed
	c.brokers.mu.Unlock()

	for _, address := range before {
		if !slices.Contains(listed, address) {
			c.setDown(address, true)
		}
	}
	for _, address := range listed {
		switch {
		case !slices.Contains(before, address):
			c.setDown(address, false)
		case slices.Contains(demoted, address), c.network.isDown(address):
			c.ping(address)
		}
	}
}

// ping finds out in the background whether a broker answers.
func (c *Client) ping(address string) {
	b := &c.brokers
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.pinging[address] {
		return
	}
	if b.pinging == nil {
		b.pinging = make(map[string]bool)
	}
	b.pinging[address] = true

	c.background.Go(func() {
		ctx, cancel := context.WithTimeout(c.open, pingTimeout)
		defer cancel()
		_, err := ask[*kmsg.MetadataResponse](ctx, c, address, metadataRequest(nil))

		b.mu.Lock()
		defer b.mu.Unlock()
		delete(b.pinging, address)
		if c.open.Err() == nil && slices.Contains(b.listed, address) {
			c.setDown(address, err != nil)
		}
	})
}

func (c *Client) setDown(address string, down bool) {
	switch changed := c.network.setDown(address, down); {
	case changed && down:
		c.log.Info("a broker is down; using the others", zap.String("broker", address))
	case changed:
		c.log.Info("a broker is back", zap.String("broker", address))
	}
}
