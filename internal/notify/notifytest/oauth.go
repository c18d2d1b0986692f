package notifytest

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/emersion/go-smtp"
)

// The application that the token server knows, and how its tokens begin.
const (
	ClientID     = "cotail-app"
	ClientSecret = "S3cr3tOfTheApp"
	RefreshToken = "R3freshOfTheApp"

	accessTokenPrefix = "AccessToken"
)

// A TokenServer issues OAuth tokens that a [MailServer] accepts.
type TokenServer struct {
	URL    string
	Issued atomic.Int64
}

// Tokens starts a token server for the client credentials and refresh token grants.
func Tokens(tb testing.TB) *TokenServer {
	tb.Helper()
	s := new(TokenServer)
	server := httptest.NewServer(s)
	tb.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

func (s *TokenServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	id, secret, inHeader := r.BasicAuth()
	if !inHeader {
		id, secret = r.FormValue("client_id"), r.FormValue("client_secret")
	}
	granted := r.FormValue("grant_type") == "client_credentials" || r.FormValue("refresh_token") == RefreshToken
	if id != ClientID || secret != ClientSecret || !granted {
		w.WriteHeader(http.StatusUnauthorized)
		fmt.Fprintf(w, `{"error":"invalid_client","error_description":"no application has the secret %s"}`, secret)
		return
	}
	fmt.Fprintf(w, `{"access_token":"%s%d","token_type":"Bearer","expires_in":3600}`, accessTokenPrefix, s.Issued.Add(1))
}

// xoauth2 is the server's side of that SASL mechanism.
type xoauth2 struct{ session *session }

func (x xoauth2) Next(response []byte) (challenge []byte, done bool, err error) {
	token, ok := strings.CutPrefix(string(response), "user="+Username+"\x01auth=Bearer ")
	x.session.known = ok && strings.HasPrefix(token, accessTokenPrefix) && strings.HasSuffix(token, "\x01\x01")
	if !x.session.known {
		return nil, true, &smtp.SMTPError{Code: 535, Message: "authentication unsuccessful"}
	}
	return nil, true, nil
}
