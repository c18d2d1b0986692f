// Package kafka talks to Kafka: topics, fetching, producing and consumer groups.
//
// Connections, TLS, SASL, codecs and group membership are kafka-go's. Its
// Reader and Writer are not used, because they hide what exact recovery needs:
// topic ids, aborted transactions, the broker's append time, and the offsets
// that compacted batches cover. Requests are therefore encoded by kmsg and sent
// over kafka-go's Transport.
package kafka

import (
	"crypto/tls"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/sasl"
	"go.uber.org/zap"
)

const (
	clientID       = "cotail"
	dialTimeout    = 5 * time.Second
	requestTimeout = 30 * time.Second
)

// Options say how to reach a cluster.
type Options struct {
	Brokers []string
	TLS     *tls.Config
	SASL    sasl.Mechanism

	Group          string // instances of one group share its leaders and its store
	Topics         Topics
	SessionTimeout time.Duration
}

// Topics names the service's own topics.
type Topics struct {
	Ticks, Estimates, Alerts, Rejected, State string
}

func (t Topics) all() []string {
	names := []string{t.Ticks, t.Estimates, t.Alerts, t.Rejected, t.State}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

// A Client is a pool of connections to one cluster, safe for concurrent use.
type Client struct {
	opts      Options
	log       *zap.Logger
	addr      net.Addr
	transport *kafkago.Transport
	outages   outageTracker
	reached   atomic.Bool // the cluster has described its topics at least once

	mu       sync.Mutex
	versions map[int16]int16  // the newest version of each request that the brokers know
	topics   map[string]Topic // nil when it must be asked for again
}

// NewClient returns a client that connects when it is first used.
func NewClient(opts Options, log *zap.Logger) *Client {
	return &Client{
		opts: opts,
		log:  log,
		addr: kafkago.TCP(opts.Brokers...),
		transport: &kafkago.Transport{
			ClientID:       clientID,
			DialTimeout:    dialTimeout,
			MetadataTTL:    3 * time.Second,
			MetadataTopics: opts.Topics.all(),
			TLS:            opts.TLS,
			SASL:           opts.SASL,
		},
	}
}

// Group returns the name of the consumer group.
func (c *Client) Group() string { return c.opts.Group }

// Topics returns the names of the service's own topics.
func (c *Client) Topics() Topics { return c.opts.Topics }

// Close releases the connections. No call may be in progress.
func (c *Client) Close() { c.transport.CloseIdleConnections() }
