package auth

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

const secret = "correct-horse"

func TestTokenIsRenewedAtHalfItsLifeAndOutlastsTheIssuer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var fetches int
		var outage error
		source := Source{fetch: func(context.Context) (string, time.Time, error) {
			fetches++
			return fmt.Sprint("token", fetches), time.Now().Add(time.Hour), outage
		}}
		expect := func(after time.Duration, want string, wantErr error) {
			t.Helper()
			time.Sleep(after)
			if got, err := source.Token(t.Context()); got != want || !errors.Is(err, wantErr) {
				t.Fatalf("got %q, %v; want %q, %v", got, err, want, wantErr)
			}
		}
		expect(0, "token1", nil)
		expect(29*time.Minute, "token1", nil)
		expect(time.Minute, "token2", nil)

		outage = errors.New("the issuer is down")
		expect(59*time.Minute, "token2", nil)
		expect(time.Minute, "", outage)
		outage = nil
		expect(retryAfter, "token5", nil)
	})
}

func TestClientCredentials(t *testing.T) {
	t.Parallel()
	issuer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		id, given, _ := r.BasicAuth()
		switch {
		case r.URL.Path == "/down":
			http.Error(w, "the body echoes "+secret, http.StatusServiceUnavailable)
		case r.URL.Path == "/moved":
			http.Redirect(w, r, "/token", http.StatusTemporaryRedirect)
		case id != "desk" || given != secret:
			w.WriteHeader(http.StatusUnauthorized)
			fmt.Fprintf(w, `{"error":"invalid_client","error_description":"%s is wrong"}`, r.FormValue("client_secret"))
		default:
			granted := strings.Join([]string{r.FormValue("grant_type"), r.FormValue("scope"), r.FormValue("audience")}, "|")
			fmt.Fprintf(w, `{"access_token":%q,"expires_in":60}`, granted)
		}
	}))
	t.Cleanup(issuer.Close)
	closed := httptest.NewServer(nil)
	closed.Close()

	for name, c := range map[string]struct {
		address, secret, want string
		refused               bool
	}{
		"granted":      {issuer.URL + "/token", secret, "client_credentials|read write|kafka", false},
		"wrong secret": {issuer.URL + "/token", secret + "-2", "401 Unauthorized, \"invalid_client", true},
		"redirect":     {issuer.URL + "/moved", secret, "307", true},
		"outage":       {issuer.URL + "/down", secret, "503", false},
		"no server":    {closed.URL + "/token?key=" + secret, secret, "connection refused", false},
	} {
		client := ClientCredentials{TokenURL: c.address, ID: "desk", Secret: c.secret, Scope: "read write", Audience: "kafka"}
		token, err := client.Source().Token(t.Context())
		got := fmt.Sprint(token, err)
		if !strings.Contains(got, c.want) || strings.Contains(got, secret) || errors.Is(err, ErrRefused) != c.refused {
			t.Errorf("%s: got %s, want %s with no secret, and refused = %t", name, got, c.want, c.refused)
		}
	}
}

func TestBearerSendsTheTokenAndKeepsTheBrokersReason(t *testing.T) {
	t.Parallel()
	mechanism := Bearer(func(context.Context) (string, error) { return "abc", nil }, map[string]string{"logicalCluster": "lkc-1"})
	session, first, err := mechanism.Authenticate(t.Context(), "broker:9092")
	if want := "n,,\x01auth=Bearer abc\x01logicalCluster=lkc-1\x01\x01"; err != nil || string(first) != want {
		t.Fatalf("got %q, %v; want %q", first, err, want)
	}
	if done, _, err := session.Challenge(nil); !done || err != nil {
		t.Errorf("an empty answer gave %t, %v", done, err)
	}
	_, _, err = session.Challenge([]byte(`{"status":"invalid_token"}`))
	if !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), "invalid_token") {
		t.Errorf("a rejection gave %v", err)
	}
}

// isolateAWS leaves the SDK only static credentials, and nothing to ask over the network.
func isolateAWS(t *testing.T) {
	t.Helper()
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	shared := filepath.Join(t.TempDir(), "credentials")
	if err := os.WriteFile(shared, []byte("[desk]\naws_access_key_id=FROMPROFILE\naws_secret_access_key="+secret), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("AWS_EC2_METADATA_DISABLED", "true")
	t.Setenv("AWS_CONFIG_FILE", os.DevNull)
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", shared)
	t.Setenv("AWS_ACCESS_KEY_ID", "FROMENVIRONMENT")
	t.Setenv("AWS_SECRET_ACCESS_KEY", secret)
}

func TestMSKTokenIsASignedConnectRequest(t *testing.T) {
	isolateAWS(t)
	for profile, key := range map[string]string{"": "FROMENVIRONMENT", "desk": "FROMPROFILE"} {
		token, err := MSK{Region: "eu-west-2", Profile: profile}.Source().Token(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		text, _ := base64.RawURLEncoding.DecodeString(token)
		signed, err := url.Parse(string(text))
		if err != nil {
			t.Fatal(err)
		}
		query := signed.Query()
		credential := query.Get("X-Amz-Credential")
		if query.Get("Action") != "kafka-cluster:Connect" || query.Get("X-Amz-Signature") == "" || strings.Contains(string(text), secret) ||
			!strings.HasPrefix(credential, key+"/") || !strings.HasSuffix(credential, "/eu-west-2/kafka-cluster/aws4_request") {
			t.Errorf("the profile %q gave %s", profile, text)
		}
	}
	_, err := MSK{Region: "eu-west-2", Profile: "nobody"}.Source().Token(t.Context())
	if err == nil || !strings.Contains(err.Error(), "nobody") {
		t.Errorf("a missing profile gave %v", err)
	}
}
