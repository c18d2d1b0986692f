package sender

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

// OAuth gets the access tokens with which a [Relay] logs in by XOAUTH2, and keeps
// each until it is about to expire.
type OAuth struct {
	TokenURL               string
	ClientID, ClientSecret string
	Scopes                 []string
	RefreshToken           string // empty for the client credentials grant
	Client                 *http.Client

	mu    sync.Mutex
	token *oauth2.Token
}

func (o *OAuth) accessToken(ctx context.Context) (string, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.token.Valid() {
		return o.token.AccessToken, nil
	}
	token, err := o.fetch(context.WithValue(ctx, oauth2.HTTPClient, o.Client))
	if err != nil {
		return "", o.failure(err)
	}
	o.token = token
	if o.RefreshToken != "" {
		o.RefreshToken = token.RefreshToken // the server may have replaced it
	}
	return token.AccessToken, nil
}

func (o *OAuth) fetch(ctx context.Context) (*oauth2.Token, error) {
	if o.RefreshToken == "" {
		grant := clientcredentials.Config{ClientID: o.ClientID, ClientSecret: o.ClientSecret, TokenURL: o.TokenURL, Scopes: o.Scopes}
		return grant.Token(ctx)
	}
	grant := oauth2.Config{ClientID: o.ClientID, ClientSecret: o.ClientSecret, Endpoint: oauth2.Endpoint{TokenURL: o.TokenURL}}
	return grant.TokenSource(ctx, &oauth2.Token{RefreshToken: o.RefreshToken}).Token()
}

// discard drops a token that the mail server has refused.
func (o *OAuth) discard() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.token = nil
}

func (o *OAuth) failure(err error) *Error {
	reason, kind := networkProblem(err), Temporary
	if answer, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		status := answer.Response.StatusCode
		reason = strings.TrimSpace(fmt.Sprintf("HTTP %d %s %s", status, answer.ErrorCode, answer.ErrorDescription))
		if kindOfStatus(status) != Temporary {
			kind = Denied
		}
	}
	return &Error{Reason: "cannot get an OAuth token: " + redact(reason, o.ClientSecret, o.RefreshToken), Kind: kind}
}
