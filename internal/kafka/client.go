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
	Topics  []string // every topic that the client will use
	TLS     *tls.Config
	SASL    sasl.Mechanism
}

// A Client is a pool of connections to one cluster, safe for concurrent use.
type Client struct {
	opts      Options
	log       *zap.Logger
	addr      net.Addr
	transport *kafkago.Transport
	troubles  troubles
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
			MetadataTopics: opts.Topics,
			TLS:            opts.TLS,
			SASL:           opts.SASL,
		},
	}
}

// Close releases the connections. No call may be in progress.
func (c *Client) Close() { c.transport.CloseIdleConnections() }
