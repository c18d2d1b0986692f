// Package notifytest has stand-ins, on loopback, for the services that alerts go
// to. Each refuses what its service documents as invalid, and fails the test.
package notifytest

import (
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"
)

// A Request is a message that a service has accepted.
type Request struct {
	Header http.Header
	Body   []byte
	Text   string // what a person would see
	At     time.Time
}

// A Fault is how a service misbehaves on one request.
type Fault struct {
	Status int // the answer
	Header http.Header
	Body   string

	Hang     bool // no answer until the client gives up
	Accepted bool // the message counts all the same: only the answer is lost
}

// A Service is a stand-in for one that speaks HTTP.
type Service struct {
	URL string // its path is Token

	tb       testing.TB
	validate func(*http.Request, []byte) (text string, err error)
	status   int           // of success
	gap      time.Duration // below which it answers 429
	limit    int           // of messages in any window; 0 is none
	window   time.Duration

	mu       sync.Mutex
	faults   []Fault
	attempts int
	accepted []Request
}

// Token is the secret part of every service's URL.
const Token = "Zq7uVw3xSecretPath"

func start(tb testing.TB, s *Service) *Service {
	tb.Helper()
	server := httptest.NewServer(s)
	tb.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	s.tb, s.URL = tb, server.URL+"/"+Token
	return s
}

// Fail scripts the next requests, a fault for each. The zero Fault is none.
func (s *Service) Fail(faults ...Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = append(s.faults, faults...)
}

// Accepted returns the messages so far.
func (s *Service) Accepted() []Request {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.accepted)
}

// Attempts returns the number of valid requests so far, accepted or not.
func (s *Service) Attempts() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.attempts
}

func (s *Service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return // the client was killed
	}
	text, err := s.validate(r, body)
	if err != nil || r.Method != http.MethodPost || r.Header.Get("Content-Type") != "application/json" {
		s.tb.Errorf("an invalid %s of %s: %v\n%.600s", r.Method, r.Header.Get("Content-Type"), err, body)
		http.Error(w, "invalid_payload", http.StatusBadRequest)
		return
	}
	fault := s.receive(Request{r.Header, body, text, time.Now()})
	if fault.Hang {
		<-r.Context().Done()
		return
	}
	maps.Copy(w.Header(), fault.Header)
	w.WriteHeader(fault.Status)
	_, _ = io.WriteString(w, fault.Body)
}

func (s *Service) receive(r Request) Fault {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.attempts++
	if n := len(s.accepted); n > 0 && r.At.Sub(s.accepted[n-1].At) < s.gap {
		return Fault{Status: http.StatusTooManyRequests, Header: http.Header{"Retry-After": {"1"}}}
	}
	if n := len(s.accepted); s.limit > 0 && n >= s.limit && r.At.Sub(s.accepted[n-s.limit].At) < s.window {
		s.tb.Errorf("over %d messages in %v", s.limit, s.window)
	}
	var fault Fault
	if len(s.faults) > 0 {
		fault, s.faults = s.faults[0], s.faults[1:]
	}
	if fault.Status == 0 && !fault.Hang {
		fault = Fault{Status: s.status, Accepted: true}
	}
	if fault.Accepted {
		s.accepted = append(s.accepted, r)
	}
	return fault
}

// Eventually waits for a condition, with patience enough for a loaded machine.
func Eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(90 * time.Second); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}
