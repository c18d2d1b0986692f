package kafka

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"syscall"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kerr"

	"cotail/internal/kafka/auth"
)

var errIncompleteAnswer = errors.New("the broker's answer lacks what was asked for")

// A RightError says that the user lacks a right on a topic or a group.
type RightError struct {
	Kind, Name string
	Right      string // empty if the user may not even see it
	cause      error
}

func (e *RightError) Error() string {
	if e.Right == "" {
		return fmt.Sprintf("this user is not authorized for the %s %s", e.Kind, e.Name)
	}
	return fmt.Sprintf("this user is not authorized to %s the %s %s", e.Right, e.Kind, e.Name)
}

func (e *RightError) Unwrap() error { return e.cause }

// nameRight makes a refusal on a topic say which right is missing.
func nameRight(err error, right, topic string) error {
	if _, named := errors.AsType[*RightError](err); named || !hasCode(err, kerr.TopicAuthorizationFailed) {
		return err
	}
	return &RightError{Kind: "topic", Name: topic, Right: right, cause: err}
}

// hasCode reports whether err is one of the given Kafka errors, from either library.
func hasCode(err error, codes ...*kerr.Error) bool {
	for _, code := range codes {
		if errors.Is(err, code) || errors.Is(err, kafkago.Error(code.Code)) {
			return true
		}
	}
	return false
}

func unauthorized(err error) bool {
	return hasCode(err, kerr.TopicAuthorizationFailed, kerr.GroupAuthorizationFailed, kerr.ClusterAuthorizationFailed)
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
	return unauthorized(err) || errors.Is(err, auth.ErrRefused) ||
		hasCode(err, kerr.SaslAuthenticationFailed, kerr.UnsupportedSaslMechanism, kerr.IllegalSaslState)
}

// Explain adds the likely fix to an error.
func (c *Client) Explain(err error) error {
	switch {
	case unauthorized(err):
		return fmt.Errorf("%w; `monitor check --connect` lists the user's rights that are missing", err)
	case Refused(err):
		return fmt.Errorf("%w; check kafka.tls and kafka.sasl", err)
	case hasCode(err, kerr.MessageTooLarge):
		return fmt.Errorf("%w; set the topic's max.message.bytes to 1 MiB or more", err)
	case hasCode(err, kerr.UnsupportedCompressionType, kerr.UnsupportedForMessageFormat):
		return fmt.Errorf("%w; set kafka.compression to one that the brokers take, such as gzip or none", err)
	case c.reached.Load():
		return err // the settings have worked, so this is an outage
	case errors.Is(err, syscall.ECONNREFUSED):
		return fmt.Errorf("%w; check --brokers, or start a broker with `monitor broker`", err)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, syscall.ECONNRESET), errors.Is(err, syscall.EPIPE):
		return fmt.Errorf("the broker hung up (%w); check that kafka.tls and kafka.sasl match its listener", err)
	}
	return err
}
