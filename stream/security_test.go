package stream_test

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"cotail/internal/testkit/testenv"
	"cotail/stream"
)

const password = "correct-horse"

// works checks both kinds of connection: the group's, and the one for data.
func (w *world) works() {
	w.Helper()
	w.client = w.connect(nop)
	if got := w.process(market(1, 200)).Stats().Estimates; got == 0 {
		w.Error("no estimate came")
	}
}

// fails checks that the start is refused, or at least explained, and discreetly.
func (w *world) fails(explanation string) {
	w.Helper()
	// This broker hangs up on a stranger, which looks like an outage.
	err := context.DeadlineExceeded
	for wait := 200 * time.Millisecond; timedOut(err) && wait < patience; wait *= 2 {
		ctx, cancel := context.WithTimeout(w.Context(), wait)
		err = w.connect(nop).CreateTopics(ctx)
		cancel()
	}
	if err == nil || !strings.Contains(err.Error(), explanation) || strings.Contains(err.Error(), password) {
		w.Errorf("got %v, want an error with %q and no password", err, explanation)
	}
}

func TestTLS(t *testing.T) {
	certificate := testenv.NewCertificate(t)
	w := newWorld(t, kfake.TLS(&tls.Config{Certificates: []tls.Certificate{certificate.TLS}}))
	w.fails("kafka.tls")
	w.config.TLS = &tls.Config{}
	if err := w.start().wait(); err == nil || !strings.Contains(err.Error(), "unknown authority") {
		t.Errorf("an untrusted certificate gave %v", err)
	}
	w.config.TLS = &tls.Config{RootCAs: certificate.Pool}
	w.works()
}

func TestMutualTLS(t *testing.T) {
	server, client := testenv.NewCertificate(t), testenv.NewCertificate(t)
	w := newWorld(t, kfake.TLS(&tls.Config{
		Certificates: []tls.Certificate{server.TLS}, ClientCAs: client.Pool, ClientAuth: tls.RequireAndVerifyClientCert,
	}))
	w.config.TLS = &tls.Config{RootCAs: server.Pool}
	w.fails("kafka.tls")
	w.config.TLS = &tls.Config{RootCAs: server.Pool, Certificates: []tls.Certificate{client.TLS}}
	w.works()
}

func TestSASL(t *testing.T) {
	t.Parallel()
	for _, mechanism := range []string{"plain", "scram-sha-256", "scram-sha-512"} {
		t.Run(mechanism, func(t *testing.T) {
			w := newWorld(t, kfake.EnableSASL(), kfake.Superuser(strings.ToUpper(mechanism), "desk", password))
			w.config.SASL = stream.SASL{Mechanism: mechanism, Username: "desk", Password: password + "!"}
			w.fails("kafka.sasl")
			w.config.SASL.Password = password
			w.works()
		})
	}
}

func TestPasswordIsNeverPrinted(t *testing.T) {
	config := stream.DefaultConfig()
	config.SASL = stream.SASL{Mechanism: "scram-sha-256", Username: "desk", Password: password + "\x07"}
	_, err := stream.NewClient(config, nop)
	if text := fmt.Sprintf("%v %+v", err, config); err == nil || strings.Contains(text, password) {
		t.Errorf("got %s", text)
	}
}

func timedOut(err error) bool {
	return errors.Is(err, context.DeadlineExceeded) || errors.Is(err, os.ErrDeadlineExceeded)
}
