package stream

import (
	"crypto/tls"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/twmb/franz-go/pkg/sasl"
	"github.com/twmb/franz-go/pkg/sasl/plain"
	"github.com/twmb/franz-go/pkg/sasl/scram"
)

// Config says where Kafka is and how to use it. Start from [DefaultConfig].
type Config struct {
	Brokers []string    // host:port
	TLS     *tls.Config // nil for plain text
	SASL    SASL

	Group       string // instances of one group share the pairs
	Topics      Topics
	Partitions  int // of a tick topic that has to be created
	Replication int // of topics that have to be created; 0 is the broker's default

	SessionTimeout  time.Duration // how long a dead instance keeps its partitions
	CheckpointEvery time.Duration // large checkpoints come up to six times less often
	Limits          Limits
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

// SASL holds a user's credentials. The zero value is no authentication.
type SASL struct {
	Mechanism          string // "plain", "scram-sha-256" or "scram-sha-512"
	Username, Password string
}

// String leaves out the password.
func (s SASL) String() string { return s.Mechanism + " as " + s.Username }

func (s SASL) mechanism() (sasl.Mechanism, error) {
	if strings.HasPrefix(s.Mechanism, "scram-") && strings.ContainsFunc(s.Username+s.Password, unicode.IsControl) {
		return nil, errors.New("the SASL user name or password has a character that SCRAM does not allow")
	}
	switch s.Mechanism {
	case "":
		return nil, nil
	case "plain":
		return plain.Auth{User: s.Username, Pass: s.Password}.AsMechanism(), nil
	case "scram-sha-256":
		return scram.Auth{User: s.Username, Pass: s.Password}.AsSha256Mechanism(), nil
	case "scram-sha-512":
		return scram.Auth{User: s.Username, Pass: s.Password}.AsSha512Mechanism(), nil
	}
	return nil, fmt.Errorf("the SASL mechanism %q is none of plain, scram-sha-256 and scram-sha-512", s.Mechanism)
}

// DefaultConfig returns the settings for a broker on this machine.
func DefaultConfig() Config {
	return Config{
		Brokers: []string{"127.0.0.1:9092"},
		Group:   "cotail",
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
