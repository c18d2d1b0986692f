package kafka

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"syscall"

	kafkago "github.com/segmentio/kafka-go"
)

var errIncompleteAnswer = errors.New("the broker's answer lacks what was asked for")

func codeError(code int16) error {
	if code == 0 {
		return nil
	}
	return kafkago.Error(code)
}

// Refused reports whether err means that the cluster was reached and that it
// or this client does not accept the other's credentials.
func Refused(err error) bool {
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return true
	}
	if _, ok := errors.AsType[tls.RecordHeaderError](err); ok {
		return true
	}
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "remote error" {
		return true // a TLS alert
	}
	code, _ := errors.AsType[kafkago.Error](err)
	switch code {
	case kafkago.SASLAuthenticationFailed, kafkago.UnsupportedSASLMechanism, kafkago.IllegalSASLState,
		kafkago.TopicAuthorizationFailed, kafkago.GroupAuthorizationFailed, kafkago.ClusterAuthorizationFailed:
		return true
	}
	return false
}

// Explain adds the likely fix to an error.
func (c *Client) Explain(err error) error {
	switch {
	case Refused(err):
		return fmt.Errorf("%w; check kafka.tls, kafka.sasl and the user's rights", err)
	case errors.Is(err, kafkago.MessageSizeTooLarge):
		return fmt.Errorf("%w; set the topic's max.message.bytes to 1 MiB or more", err)
	case c.reached.Load():
		return err // the settings have worked, so this is an outage
	case errors.Is(err, syscall.ECONNREFUSED):
		return fmt.Errorf("%w; check --brokers, or start a broker with `monitor broker`", err)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, syscall.ECONNRESET), errors.Is(err, syscall.EPIPE):
		return fmt.Errorf("the broker hung up (%w); check that kafka.tls and kafka.sasl match its listener", err)
	}
	return err
}
