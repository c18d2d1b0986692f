package sender

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/base64"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/url"
	"time"
)

const maxAnswerBytes = 64 << 10

// An Endpoint is an address that takes JSON by POST.
type Endpoint struct {
	url     *url.URL
	header  http.Header
	client  *http.Client
	secrets []string
}

// NewEndpoint returns the endpoint at a URL. The headers go with every request.
// A nil trust stands for the system's authorities.
func NewEndpoint(address *url.URL, headers map[string]string, trust *tls.Config) *Endpoint {
	e := &Endpoint{
		url:     address,
		header:  http.Header{"Content-Type": {"application/json"}, "User-Agent": {"cotail"}},
		secrets: []string{address.String(), address.Path},
		client:  NewHTTPClient(trust),
	}
	for _, values := range address.Query() {
		e.secrets = append(e.secrets, values...) // decoded, as a service would repeat them
	}
	for name, value := range headers {
		e.header.Set(name, value)
		e.secrets = append(e.secrets, value)
	}
	if password, ok := address.User.Password(); ok {
		e.secrets = append(e.secrets, password, base64.StdEncoding.EncodeToString([]byte(address.User.Username()+":"+password)))
	}
	return e
}

// NewHTTPClient returns a client that follows the proxy settings and no redirect.
func NewHTTPClient(trust *tls.Config) *http.Client {
	return &http.Client{
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: trust, IdleConnTimeout: 30 * time.Second},
		// Go follows most redirects with a GET, whose 200 would pass for delivery.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// Close drops the connections kept for reuse.
func (e *Endpoint) Close() { e.client.CloseIdleConnections() }

// object is a JSON object that is only ever written.
type object = map[string]any

func (e *Endpoint) postJSON(ctx context.Context, payload any) error {
	body, err := encode(payload)
	if err != nil {
		return err
	}
	r, err := e.post(ctx, body, nil)
	if err != nil {
		return err
	}
	return r.err()
}

func encode(payload any) ([]byte, error) {
	body, err := json.Marshal(payload)
	if err != nil {
		return nil, &Error{Reason: err.Error(), Kind: Permanent}
	}
	return body, nil
}

// post sends a body, which may hold further secrets. Any answer is no error.
func (e *Endpoint) post(ctx context.Context, body []byte, header http.Header, secrets ...string) (response, error) {
	secrets = append(secrets, e.secrets...)
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, e.url.String(), bytes.NewReader(body))
	if err != nil {
		return response{}, &Error{Reason: "the url is not valid", Kind: Denied}
	}
	request.Header = e.header.Clone()
	maps.Copy(request.Header, header)
	answer, err := e.client.Do(request)
	if err != nil {
		return response{}, &Error{Reason: redact(networkProblem(err), secrets...)}
	}
	defer func() { _ = answer.Body.Close() }()
	text, _ := io.ReadAll(io.LimitReader(answer.Body, maxAnswerBytes)) // without it, the status decides
	wait := retryAfter(answer.Header.Get("Retry-After"), time.Now())
	return response{status: answer.StatusCode, body: string(text), wait: wait, secrets: secrets}, nil
}
