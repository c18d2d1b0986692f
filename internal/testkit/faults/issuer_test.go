//go:build unix

package faults

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"
)

const tokenLifetime = 10 * time.Second

// An issuer gives signed tokens for client credentials, and its key to the brokers.
type issuer struct {
	url    string
	key    *rsa.PrivateKey
	issued atomic.Int64
}

var base64URL = base64.RawURLEncoding.EncodeToString

func startIssuer(t *testing.T) *issuer {
	t.Helper()
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		t.Fatal(err)
	}
	i, mux := &issuer{key: key}, http.NewServeMux()
	mux.HandleFunc("POST /token", i.serveToken)
	mux.HandleFunc("GET /keys", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"keys":[{"kty":"RSA","kid":"1","use":"sig","alg":"RS256","e":"AQAB","n":%q}]}`, base64URL(key.N.Bytes()))
	})
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	i.url = server.URL
	return i
}

func (i *issuer) keysURL() string { return i.url + "/keys" }

func (i *issuer) serveToken(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	id, secret, _ := r.BasicAuth()
	if secret != password || r.FormValue("grant_type") != "client_credentials" {
		w.WriteHeader(http.StatusUnauthorized)
		fmt.Fprint(w, `{"error":"invalid_client"}`)
		return
	}
	now := time.Now()
	claims := fmt.Appendf(nil, `{"iss":%q,"sub":%q,"aud":%q,"iat":%d,"exp":%d}`,
		i.url, id, r.FormValue("audience"), now.Unix(), now.Add(tokenLifetime).Unix())
	token := base64URL([]byte(`{"alg":"RS256","kid":"1"}`)) + "." + base64URL(claims)
	digest := sha256.Sum256([]byte(token))
	signature, err := rsa.SignPKCS1v15(nil, i.key, crypto.SHA256, digest[:])
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	i.issued.Add(1)
	fmt.Fprintf(w, `{"access_token":"%s.%s","token_type":"Bearer","expires_in":%.0f}`, token, base64URL(signature), tokenLifetime.Seconds())
}

// properties make a broker check the issuer's tokens, and the rights of who bears them.
func (i *issuer) properties() []string {
	const listener, java = "listener.name.sasl_plaintext.oauthbearer.", "org.apache.kafka.common.security.oauthbearer."
	return []string{
		"listener.security.protocol.map=CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SASL_PLAINTEXT:SASL_PLAINTEXT",
		"sasl.enabled.mechanisms=OAUTHBEARER",
		listener + "sasl.jaas.config=" + java + `OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";`,
		listener + "sasl.server.callback.handler.class=" + java + "OAuthBearerValidatorCallbackHandler",
		"sasl.oauthbearer.jwks.endpoint.url=" + i.keysURL(),
		"sasl.oauthbearer.expected.issuer=" + i.url,
		"sasl.oauthbearer.expected.audience=kafka",
		"connections.max.reauth.ms=4000",
		"authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer",
		"super.users=User:ANONYMOUS", // whoever comes by the plain listener
	}
}

// section returns the line of the config with which the user signs in.
func (i *issuer) section(secret, audience string) string {
	return fmt.Sprintf("sasl: {mechanism: oauthbearer, token_url: %q, client_id: %s, client_secret: %s, audience: %s}",
		i.url+"/token", user, secret, audience)
}
