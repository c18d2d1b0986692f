package sender

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"
)

// longestWait keeps a mistaken Retry-After from shutting a channel for days.
const longestWait = time.Hour

// A response is a service's answer to a POST.
type response struct {
	status  int
	body    string
	wait    time.Duration
	secrets []string // which the body may repeat
}

// err returns nil if the status is one of success.
func (r response) err() error {
	if r.status/100 == 2 {
		return nil
	}
	return r.failure(kindOfStatus(r.status))
}

func kindOfStatus(status int) Kind {
	switch status {
	case http.StatusRequestTimeout, http.StatusTooEarly, http.StatusTooManyRequests:
		return Temporary
	case http.StatusUnauthorized, http.StatusPaymentRequired, http.StatusForbidden, http.StatusNotFound,
		http.StatusMethodNotAllowed, http.StatusProxyAuthRequired, http.StatusGone:
		return Denied
	}
	switch status / 100 {
	case 3:
		return Denied
	case 4:
		return Permanent
	}
	return Temporary
}

func (r response) failure(kind Kind) *Error {
	reason := strings.TrimSpace(fmt.Sprintf("HTTP %d %s", r.status, http.StatusText(r.status)))
	switch said := redact(r.body, r.secrets...); {
	case r.status/100 == 3:
		reason += "; redirects are not followed, so set url to the final address"
	case said != "" && said[0] != '<': // a web page says nothing in one line
		reason += ": " + said
	}
	return &Error{Reason: reason, Kind: kind, Wait: r.wait}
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
