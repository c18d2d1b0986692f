// Package auth gets the bearer tokens that managed Kafka services ask for, and
// presents them by SASL OAUTHBEARER (RFC 7628).
package auth

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/sasl"
	"github.com/twmb/franz-go/pkg/sasl/oauth"
)

// ErrRefused means that the issuer or the broker rejects the credentials, as
// opposed to being out of reach.
var ErrRefused = errors.New("the credentials were refused")

const (
	// An issuer need not say how long a token lasts.
	assumedLifetime = time.Minute
	fetchTimeout    = 10 * time.Second
	// After a failure the issuer is left alone this long, however many connections want a token.
	retryAfter = time.Second
)

// A Source hands out a token, and fetches a new one when half of its life is
// over. While that fails, the old one serves until it expires.
type Source struct {
	fetch func(context.Context) (token string, expiry time.Time, err error)

	mu              sync.Mutex
	token           string
	expiry, refresh time.Time
	failure         error // of the last fetch
}

// Token returns a token that has not expired.
func (s *Source) Token(ctx context.Context) (string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !time.Now().Before(s.refresh) {
		s.renew(ctx)
	}
	if s.failure != nil && !time.Now().Before(s.expiry) {
		return "", s.failure
	}
	return s.token, nil
}

func (s *Source) renew(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, fetchTimeout)
	defer cancel()
	token, expiry, err := s.fetch(ctx)
	now := time.Now()
	if s.failure = err; err != nil {
		s.refresh = now.Add(retryAfter)
		return
	}
	if expiry.IsZero() {
		expiry = now.Add(assumedLifetime)
	}
	s.token, s.expiry, s.refresh = token, expiry, now.Add(expiry.Sub(now)/2)
}

// Bearer returns the OAUTHBEARER mechanism. The extensions may be nil.
func Bearer(token func(context.Context) (string, error), extensions map[string]string) sasl.Mechanism {
	return bearer{oauth.Oauth(func(ctx context.Context) (oauth.Auth, error) {
		value, err := token(ctx)
		return oauth.Auth{Token: value, Extensions: extensions}, err
	})}
}

// bearer keeps the broker's reason for rejecting a token, which kgo drops.
type bearer struct{ sasl.Mechanism }

func (b bearer) Authenticate(ctx context.Context, host string) (sasl.Session, []byte, error) {
	_, first, err := b.Mechanism.Authenticate(ctx, host)
	return bearerSession{}, first, err
}

type bearerSession struct{}

func (bearerSession) Challenge(answer []byte) (done bool, next []byte, err error) {
	if len(answer) > 0 {
		return false, nil, fmt.Errorf("%w: the broker rejects the token with %.200q", ErrRefused, answer)
	}
	return true, nil, nil
}
