//go:build unix

package faults

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

// The windows are small and the rules sensitive, so that a few thousand ticks take
// the state of every kind of rule through many changes.
const configTemplate = `kafka:
  brokers: [%q]
  group: %[2]s
  topics: {ticks: %[2]s.ticks, estimates: %[2]s.estimates, alerts: %[2]s.alerts, rejected: %[2]s.rejected, state: %[2]s.state}
  partitions: %d
  checkpoint_every: 150ms
  %s
  %s
defaults: {window: 250, false_alarm_every: 500, max_return: 10}
pairs:
  - {match: "large/*", window: 100000}
  - {match: "*/y1", tail: abs, margins: raw, filter: none}
  - {match: "*/y2", window: 400, alpha: 4}
rules:
  - {name: jump, when: tdc_jump}
  - {name: drop, when: tdc_drop}
  - {name: shortfall, when: es_x, above: 0.04, clear: 0.035, for_ticks: 3}
  - {name: record, when: tdc, above_percentile: 99, clear: 90}
  - {name: crash, when: joint_breach, hold_ticks: 5}
channels:
  - {name: desk, type: webhook, url: %q, pairs: [%q]}
`

// Alerts are delivered one at a time, so those of every pair would take long.
const webhookPair = "x/y0"

// writeConfig sets up the instances that start from now on. security is one more
// line of the kafka section.
func (s *scenario) writeConfig(security string) {
	var session string
	if s.session > 0 {
		session = "session_timeout: " + s.session.String()
	}
	s.config = filepath.Join(s.ArtifactDir(), "cotail.yaml")
	text := fmt.Appendf(nil, configTemplate, s.brokers, s.name, partitions, session, security, s.webhook.url, webhookPair)
	s.must(os.WriteFile(s.config, text, 0o644))
}

// A webhook is the scenario's alert channel.
type webhook struct {
	url string

	mu       sync.Mutex
	received messages
}

func (s *scenario) startWebhook() {
	hook := &webhook{received: make(messages)}
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		if err != nil {
			return // the sender was killed
		}
		hook.mu.Lock()
		defer hook.mu.Unlock()
		if err := hook.received.addLines(body); err != nil {
			s.Errorf("webhook: %v", err)
		}
	}))
	s.Cleanup(server.Close)
	hook.url, s.webhook = server.URL, hook
}

func (w *webhook) all() messages {
	w.mu.Lock()
	defer w.mu.Unlock()
	return maps.Clone(w.received)
}

// wantDelivered returns the alerts that the webhook is for.
func (s *scenario) wantDelivered() messages {
	return messages{webhookPair: s.wantAlerts[webhookPair]}
}

// awaitDelivery waits for the webhook's last alert, for as long as others keep coming.
func (s *scenario) awaitDelivery() {
	s.Helper()
	want := s.wantAlerts[webhookPair]
	for got := s.webhook.all()[webhookPair]; !slices.Contains(got, want[len(want)-1]); {
		before := len(got)
		s.await("more alerts at the webhook", func() bool {
			got = s.webhook.all()[webhookPair]
			return len(got) > before
		})
	}
}
