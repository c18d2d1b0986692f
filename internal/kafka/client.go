// Package kafka is the service's access to Kafka: topics, reading, writing and
// consumer groups.
//
// Fetching and producing are franz-go's (kgo). Consumer groups, commits and the
// creation of topics are kafka-go's, whose requests travel over kgo's
// connections, so that TLS and SASL are set up once for both (see relay.go).
//
// This package adds what exact recovery needs. A [Reader] reports every break in
// a log. A [Producer] returns only when all is acknowledged. Whatever fails is
// tried again, and meanwhile shows in [Client.Outage].
package kafka

import (
	"cmp"
	"context"
	"crypto/tls"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sasl"
	"go.uber.org/zap"
)

// Defaults of the [Options].
const (
	DefaultClientID       = "cotail"
	DefaultCompression    = "zstd"
	DefaultDialTimeout    = 5 * time.Second
	DefaultRequestTimeout = 30 * time.Second
)

const (
	maxInflatedBatch = 64 << 20        // a batch that inflates to more is unreadable
	idleConnection   = 2 * time.Minute // Azure drops one silently after four
)

// Options say how to reach a cluster. Zero values mean the defaults.
type Options struct {
	Brokers []string
	TLS     *tls.Config
	SASL    sasl.Mechanism

	ClientID       string
	Compression    string // one of Compressions
	DialTimeout    time.Duration
	RequestTimeout time.Duration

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

// A Client is a connection to one cluster, safe for concurrent use.
type Client struct {
	opts Options
	log  *zap.Logger

	open       context.Context // ends at Close
	cancel     func()
	background sync.WaitGroup
	watching   sync.Once

	network   network
	brokers   brokerSet
	metadata  metadataCache
	writers   writerPool
	ends      endWatcher
	outages   outageTracker
	throttles throttleTracker
	reached   atomic.Bool // the cluster has described its topics at least once
}

// NewClient returns a client that connects when it is first used.
func NewClient(opts Options, log *zap.Logger) *Client {
	opts.ClientID = cmp.Or(opts.ClientID, DefaultClientID)
	opts.Compression = cmp.Or(opts.Compression, DefaultCompression)
	opts.DialTimeout = cmp.Or(opts.DialTimeout, DefaultDialTimeout)
	opts.RequestTimeout = cmp.Or(opts.RequestTimeout, DefaultRequestTimeout)

	c := &Client{opts: opts, log: log}
	c.open, c.cancel = context.WithCancel(context.Background())
	c.network.tls, c.network.timeout = opts.TLS, opts.DialTimeout
	c.metadata.wanted = opts.Topics.all()
	c.throttles.log = log
	return c
}

// Group returns the name of the consumer group.
func (c *Client) Group() string { return c.opts.Group }

// Topics returns the names of the service's own topics.
func (c *Client) Topics() Topics { return c.opts.Topics }

// Close releases the connections. No call may be in progress.
func (c *Client) Close() {
	c.cancel()
	c.background.Wait()
	c.writers.closeIdle()
	c.brokers.close()
}

// newKgo returns a kgo client that starts from the brokers thought to be alive.
// Later options override the common ones.
func (c *Client) newKgo(opts ...kgo.Opt) (*kgo.Client, error) {
	common := []kgo.Opt{
		kgo.SeedBrokers(c.liveBrokers()...),
		kgo.Dialer(c.network.dialUnlessDown),
		kgo.ClientID(c.opts.ClientID),
		kgo.RequestTimeoutOverhead(c.opts.RequestTimeout),
		kgo.ConnIdleTimeout(idleConnection),
		kgo.MetadataMinAge(100 * time.Millisecond),
		kgo.RetryBackoffFn(retryPause),
		kgo.MaxDecompressBatchBytes(maxInflatedBatch),
		kgo.DisableClientMetrics(),
		kgo.WithHooks(&c.throttles),
	}
	if c.opts.SASL != nil {
		common = append(common, kgo.SASL(c.opts.SASL))
	}
	return kgo.NewClient(append(common, opts...)...)
}

// watch keeps the metadata and the ends of the partitions being read up to date,
// until the client is closed.
func (c *Client) watch() {
	c.background.Go(func() {
		for Sleep(c.open, watchEvery) {
			_, _ = c.Describe(c.open) // whoever needs the answer reports its failure
		}
	})
	c.background.Go(func() {
		for Sleep(c.open, endsEvery) {
			c.refreshEnds()
		}
	})
}
