package config_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"cotail/alerts"
	"cotail/internal/config"
)

func resolvedChannels(t *testing.T, text string) (*config.Config, []config.ChannelSettings) {
	t.Helper()
	c, err := loadRules(t, text, config.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	channels, err := c.ResolveChannels()
	if err != nil {
		t.Fatal(err)
	}
	return c, channels
}

func TestDefaultsSuitEachService(t *testing.T) {
	_, channels := resolvedChannels(t, `
channels:
  - {type: alertmanager, url: "http://localhost:9093"}
  - {name: off, type: alertmanager, url: "http://localhost:9093", min_duration: 0s}
  - {type: pagerduty, routing_key: k, min_duration: 2m, group_window: 5m}
  - {type: webhook, url: "http://localhost"}`)
	var got []string
	for _, c := range channels {
		got = append(got, fmt.Sprint(c.MinDuration(alerts.Warning), c.MinDuration(alerts.Critical), c.GroupWindow, c.Timeout))
	}
	if want := []string{"1m0s 6m0s 0s 10s", "0s 0s 0s 10s", "2m0s 2m0s 5m0s 10s", "0s 0s 0s 20s"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestABooksAlertReachesWhoeverItsMembersWould(t *testing.T) {
	c, channels := resolvedChannels(t, `
books: [{name: equities, x: SPY, y: ["*", "!TLT"], every: 1m}]
rules: [{when: tdc_jump, severity: critical}]
channels:
  - {name: member, type: slack, url: "http://localhost", pairs: "SPY/J*", severities: critical}
  - {name: other, type: slack, url: "http://localhost", pairs: "BTC/*"}
  - {name: not-the-book, type: slack, url: "http://localhost", pairs: "!equities"}
  - {name: by-rule, type: slack, url: "http://localhost", rules: tdc_jump}`)
	settings, err := c.BookSettings("equities", "SPY")
	if err != nil {
		t.Fatal(err)
	}
	a := alerts.Alert{Pair: "equities", Rule: "book_jump", Severity: settings.Rules[0].Severity, Pairs: alerts.NewNames("SPY/AAPL", "SPY/JPM")}
	for _, ch := range channels {
		if got := ch.Wants(a); got != (ch.Name == "member") {
			t.Errorf("%s takes the book's alert: %v", ch.Name, got)
		}
	}
	if _, doubts, _ := c.Describe(); len(doubts) != 1 || !strings.Contains(doubts[0], `"by-rule" takes tdc_jump but not book_jump`) {
		t.Errorf("the doubts are %q", doubts)
	}
	if got := fmt.Sprint(c.BooksOf("SPY/JPM"), c.BooksOf("SPY/TLT"), c.BooksOf("QQQ/JPM")); got != "[equities] [] []" {
		t.Errorf("the books are %s", got)
	}
}

func TestWrongOAuthIsRefused(t *testing.T) {
	const right = "{token_url: 'https://example.com/token', client_id: a, client_secret: b}"
	for keys, want := range map[string]string{
		"oauth: " + right: "username: is missing",
		"username: u, password: p, oauth: " + right:                          "cannot go with oauth",
		"username: u, tls: none, oauth: " + right:                            "in the clear",
		"username: u, oauth: {token_url: 'http://example.com'}":              "use https",
		"username: u, oauth: {client_id: a}":                                 "oauth.token_url: is missing",
		"username: u, oauth: {token_url: 'https://example.com'}":             "oauth.client_id: is missing",
		"username: u, oauth: {token_url: 'https://a.example', client_id: a}": "oauth.client_secret: is missing",
	} {
		text := "channels: [{type: email, host: smtp.example.com, from: a@example.com, to: b@example.com, " + keys + "}]"
		if _, err := loadRules(t, text, config.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}
