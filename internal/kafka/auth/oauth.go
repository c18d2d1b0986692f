package auth

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

// ClientCredentials is an OAuth 2.0 client (RFC 6749, section 4.4).
type ClientCredentials struct {
	TokenURL, ID, Secret string
	Scope                string // separated by spaces
	Audience             string
	TLS                  *tls.Config // nil trusts the system's roots
}

// Source returns the client's tokens.
func (c ClientCredentials) Source() *Source {
	config := &clientcredentials.Config{TokenURL: c.TokenURL, ClientID: c.ID, ClientSecret: c.Secret, Scopes: strings.Fields(c.Scope)}
	if c.Audience != "" {
		config.EndpointParams = url.Values{"audience": {c.Audience}}
	}
	client := &http.Client{
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: c.TLS, DisableKeepAlives: true},
		// A redirect would send the secret to another address.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	return &Source{fetch: func(ctx context.Context) (string, time.Time, error) {
		token, err := config.Token(context.WithValue(ctx, oauth2.HTTPClient, client))
		if err != nil {
			return "", time.Time{}, fmt.Errorf("getting a token from kafka.sasl.token_url: %w", c.explain(err))
		}
		return token.AccessToken, token.Expiry, nil
	}}
}

// explain leaves out the address and the body of the answer, which may hold secrets.
func (c ClientCredentials) explain(err error) error {
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return failed.Err
	}
	answer, ok := errors.AsType[*oauth2.RetrieveError](err)
	if !ok {
		return err
	}
	reason := "the issuer answers " + answer.Response.Status
	if answer.ErrorCode != "" {
		detail := strings.TrimSpace(answer.ErrorCode + " " + answer.ErrorDescription)
		reason += fmt.Sprintf(", %.200q", strings.ReplaceAll(detail, c.Secret, "…"))
	}
	status := answer.Response.StatusCode
	if status >= http.StatusInternalServerError || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout {
		return errors.New(reason)
	}
	return fmt.Errorf("%w: %s", ErrRefused, reason)
}
