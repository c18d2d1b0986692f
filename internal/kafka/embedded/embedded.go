// Package embedded runs an embedded Kafka, for the demo, for trying things out
// and for tests. It speaks the real protocol, but has one node and is not meant
// for production. It keeps the producer's timestamp even on a topic that asks
// for the broker's.
package embedded

import (
	"fmt"
	"net"
	"strconv"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
)

// Options configure a broker.
type Options struct {
	Listen    string        // host and port; port 0 picks a free one
	DataDir   string        // where to keep the topics; empty keeps them in memory
	Retention time.Duration // of records; 0 keeps them
	Extra     []kfake.Opt   // such as TLS or SASL
}

// A Broker is a running embedded Kafka.
type Broker struct {
	*kfake.Cluster
	addr    string
	closing sync.Once
}

// Start returns a broker that is accepting connections.
func Start(opts Options) (*Broker, error) {
	listener, err := net.Listen("tcp", opts.Listen)
	if err != nil {
		return nil, err
	}
	// Old checkpoints take memory until they are compacted.
	configs := map[string]string{"log.cleaner.backoff.ms": "60000", "log.retention.ms": "-1"}
	if opts.Retention > 0 {
		configs["log.retention.ms"] = strconv.FormatInt(opts.Retention.Milliseconds(), 10)
	}
	var unused net.Listener = lingeringListener{listener}
	options := []kfake.Opt{
		kfake.NumBrokers(1),
		kfake.ListenFn(func(network, address string) (net.Listener, error) {
			if first := unused; first != nil {
				unused = nil
				return first, nil
			}
			return net.Listen(network, address) // for a node that is added later
		}),
		kfake.GroupMinSessionTimeout(time.Second),
		// As on Apache Kafka, a producer may start before anything has made its topic.
		kfake.AllowAutoTopicCreation(),
		kfake.DefaultNumPartitions(12),
		kfake.BrokerConfigs(configs),
	}
	if opts.DataDir != "" {
		options = append(options, kfake.DataDir(opts.DataDir))
	}
	cluster, err := kfake.NewCluster(append(options, opts.Extra...)...)
	if err != nil {
		_ = listener.Close()
		return nil, fmt.Errorf("starting the broker: %w", err)
	}
	return &Broker{Cluster: cluster, addr: cluster.ListenAddrs()[0]}, nil
}

// Addr returns the host and port that clients connect to.
func (b *Broker) Addr() string { return b.addr }

// Close stops the broker. It may be called more than once.
func (b *Broker) Close() { b.closing.Do(b.Cluster.Close) }
