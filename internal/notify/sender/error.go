// Package sender puts alerts into the form each outside service expects, and
// makes one attempt to hand them over. Retrying is left to the caller, for whom
// every error is an [*Error].
package sender

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode"
)

// A Kind says what a failed attempt means for the next.
type Kind int

// The kinds of failure.
const (
	Temporary Kind = iota // the service is away or busy
	Denied                // it refuses the address or the credentials, which someone may put right
	Permanent             // it refuses this message, and always would
	Partial               // the message went to all but [Error.Deferred]
)

// An Error is an attempt that did not deliver. Its text is safe to log: it holds
// no URL and no secret, even if the service repeated one in its answer.
type Error struct {
	Reason string
	Kind   Kind
	Wait   time.Duration // what the service asked for, if anything

	// Deferred are recipients who cannot take mail for now, though others did.
	Deferred []string
}

func (e *Error) Error() string { return e.Reason }

// networkProblem words an error without the address that Go puts in it.
func networkProblem(err error) string {
	if e, ok := errors.AsType[*url.Error](err); ok {
		err = e.Err
	}
	if e, ok := errors.AsType[*net.DNSError](err); ok {
		return "cannot look up the host: " + e.Err
	}
	if e, ok := errors.AsType[net.Error](err); ok && e.Timeout() || errors.Is(err, context.DeadlineExceeded) {
		return "no answer within the timeout"
	}
	if e, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return e.Err.Error() + "; for a private authority, set ca_file"
	}
	if e, ok := errors.AsType[*net.OpError](err); ok {
		return e.Err.Error()
	}
	if errors.Is(err, io.EOF) {
		return "the connection closed without an answer"
	}
	return err.Error()
}

// redact takes the secrets out of text. It works word by word, since a service
// may repeat only part of one, or escape its punctuation.
func redact(text string, secrets ...string) string {
	const shortest = 4 // fewer letters hide nothing, and turn up everywhere
	words := strings.FieldsFunc(strings.Join(secrets, " "), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
	words = slices.DeleteFunc(append(words, secrets...), func(w string) bool { return len(w) < shortest })
	slices.SortFunc(words, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	for _, word := range words {
		text = strings.ReplaceAll(text, word, "***")
	}
	return clip(oneLine(strings.TrimSpace(text)), 300)
}
