//go:build unix

package faults

import (
	"context"
	"testing"
	"time"

	"cotail/internal/kafka/embedded"
	"cotail/internal/testkit/testbed"
	"cotail/internal/testkit/testenv"
)

// A cluster is a broker that can go away and come back with its topics.
type cluster interface {
	Addr() string
	Stop() error
	Start(context.Context) error
	// Compact runs the log cleaner, if that does not run by itself.
	Compact()
	requestTimeout() time.Duration // of the test's own clients
}

type apacheKafka struct {
	*testbed.Kafka
	secure secureListeners
}

func (apacheKafka) Compact() {}

func (apacheKafka) requestTimeout() time.Duration { return 10 * time.Second }

func startApache(t *testing.T) cluster {
	t.Helper()
	testenv.Program(t, "java")
	testenv.Program(t, "mvn")
	secure := newSecureListeners(t)
	kafka, err := testbed.StartKafka(t.Context(), testbed.KafkaOptions{
		Root:       testenv.Root(t),
		Dir:        t.ArtifactDir(),
		Listeners:  []string{"SSL://" + secure.mutualTLS, "SASL_SSL://" + secure.sasl},
		Properties: append(secure.properties(), "group.min.session.timeout.ms=1000", "log.cleaner.backoff.ms=500"),
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(kafka.Kill)
	return apacheKafka{kafka, secure}
}

type inProcess struct {
	*embedded.Broker
	options embedded.Options
}

func startEmbedded(t *testing.T) cluster {
	t.Helper()
	port, err := testbed.FreePort()
	if err != nil {
		t.Fatal(err)
	}
	e := &inProcess{options: embedded.Options{Listen: "127.0.0.1:" + port, DataDir: t.TempDir()}}
	if err := e.Start(t.Context()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { e.Close() })
	return e
}

func (e *inProcess) Start(context.Context) error {
	started, err := embedded.Start(e.options)
	if err == nil {
		e.Broker = started
	}
	return err
}

func (*inProcess) requestTimeout() time.Duration { return 10 * time.Second }

func (e *inProcess) Stop() error {
	e.Close()
	return nil
}
