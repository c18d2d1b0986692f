package stream

import (
	"crypto/tls"
	"time"

	"cotail/internal/kafka"
)

// Config says where Kafka is and how to use it. Start from [DefaultConfig].
type Config struct {
	Brokers []string    // host:port
	TLS     *tls.Config // nil for plain text
	SASL    SASL
	OAuth   OAuth

	// Zero values of these four mean the defaults.
	ClientID       string // what the brokers' logs and quotas call this client
	Compression    string // of what is written: "none", "gzip", "snappy", "lz4" or "zstd"
	DialTimeout    time.Duration
	RequestTimeout time.Duration

	Group       string // instances of one group share the pairs
	Topics      Topics
	Partitions  int // of a tick topic that has to be created
	Replication int // of topics that have to be created; 0 is the broker's default

	SessionTimeout  time.Duration // how long a dead instance keeps its partitions
	CheckpointEvery time.Duration // large checkpoints come up to six times less often
	// EstimateEvery thins the estimate topic to a pair's first tick in each such
	// interval of the ticks' own time, and those that change an alert. Rules still
	// see every tick. 0 publishes every estimate.
	EstimateEvery time.Duration
	Limits        Limits
}

// Topics names the five topics.
type Topics struct {
	Ticks, Estimates, Alerts, Rejected, State string
}

// Limits bound what producers can make an instance hold. A tick beyond one is rejected.
type Limits struct {
	Pairs        int           // on one instance
	NameBytes    int           // of a pair's name
	MessageBytes int           // of a tick's message
	Future       time.Duration // how far a tick's time may be after its record's timestamp
}

// DefaultConfig returns the settings for a broker on this machine.
func DefaultConfig() Config {
	return Config{
		Brokers:        []string{"127.0.0.1:9092"},
		ClientID:       kafka.DefaultClientID,
		Compression:    kafka.DefaultCompression,
		DialTimeout:    kafka.DefaultDialTimeout,
		RequestTimeout: kafka.DefaultRequestTimeout,

		Group: "cotail",
		Topics: Topics{
			Ticks: "cotail.ticks", Estimates: "cotail.estimates", Alerts: "cotail.alerts",
			Rejected: "cotail.rejected", State: "cotail.state",
		},
		Partitions:      12,
		SessionTimeout:  10 * time.Second,
		CheckpointEvery: 10 * time.Second,
		Limits:          Limits{Pairs: 50_000, NameBytes: 256, MessageBytes: 256 << 10, Future: 5 * time.Minute},
	}
}
