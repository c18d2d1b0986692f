package sender

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
)

const (
	maxAnswerBytes = 64 << 10
	longestWait    = time.Hour // a mistaken Retry-After must not shut a channel for days
)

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
		client: &http.Client{
			Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: trust, IdleConnTimeout: 30 * time.Second},
			// Go follows most redirects with a GET, whose 200 would pass for delivery.
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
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

// Close drops the connections kept for reuse.
func (e *Endpoint) Close() { e.client.CloseIdleConnections() }

// object is a JSON object that is only ever written.
type object = map[string]any

func (e *Endpoint) postJSON(ctx context.Context, payload any, secrets ...string) error {
	body, err := encode(payload)
	if err != nil {
		return err
	}
	return e.post(ctx, body, nil, secrets...)
}

func encode(payload any) ([]byte, error) {
	body, err := json.Marshal(payload)
	if err != nil {
		return nil, &Error{Reason: err.Error(), Permanent: true}
	}
	return body, nil
}

// post sends a body, which may hold further secrets.
func (e *Endpoint) post(ctx context.Context, body []byte, header http.Header, secrets ...string) error {
	secrets = append(secrets, e.secrets...)
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, e.url.String(), bytes.NewReader(body))
	if err != nil {
		return &Error{Reason: "the url is not valid", Permanent: true}
	}
	request.Header = e.header.Clone()
	maps.Copy(request.Header, header)
	response, err := e.client.Do(request)
	if err != nil {
		return &Error{Reason: redact(networkProblem(err), secrets...)}
	}
	defer func() { _ = response.Body.Close() }()
	answer, _ := io.ReadAll(io.LimitReader(response.Body, maxAnswerBytes)) // the status alone decides

	status := response.StatusCode
	if status/100 == 2 {
		return nil
	}
	f := &Error{
		Reason:    strings.TrimSpace(fmt.Sprintf("HTTP %d %s", status, http.StatusText(status))),
		Permanent: status < 500 && status != http.StatusTooManyRequests && status != http.StatusRequestTimeout,
		Wait:      retryAfter(response.Header.Get("Retry-After"), time.Now()),
	}
	switch said := redact(string(answer), secrets...); {
	case status/100 == 3:
		f.Reason += "; redirects are not followed, so set url to the final address"
	case said != "" && said[0] != '<': // a web page says nothing in one line
		f.Reason += ": " + said
	}
	return f
}

// retryAfter reads a Retry-After header, which holds seconds or a date.
func retryAfter(value string, now time.Time) time.Duration {
	if date, err := http.ParseTime(value); err == nil {
		return min(max(date.Sub(now), 0), longestWait)
	}
	if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds > 0 {
		return time.Duration(min(seconds, longestWait.Seconds()) * float64(time.Second))
	}
	return 0
}
