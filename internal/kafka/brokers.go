package kafka

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"go.uber.org/zap"
)

const pingTimeout = 2 * time.Second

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
	if err := c.open.Err(); err != nil {
		client.Close()
		return nil, err
	}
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
