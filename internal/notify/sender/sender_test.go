package sender

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cotail/alerts"
	"cotail/internal/notify/notifytest"
)

var links = Links{
	Overview: "https://risk.example.com",
	Pair:     func(name string) string { return "https://risk.example.com/pair?name=" + url.QueryEscape(name) },
}

// markup means something to Slack, to Teams, or to a mail program.
const markup = "<!channel> & *b* [x](https://example.com) {{TIME(2020-01-01T00:00:00Z)}} =?utf-8?q?x?= é"

func firing(pair string) alerts.Alert {
	at := time.Date(2022, 4, 14, 0, 0, 0, 0, time.UTC)
	a := alerts.Alert{
		ID: alerts.ID(pair, "tdc_jump", at, 0), Pair: pair, Rule: "tdc_jump", State: alerts.Firing, Severity: alerts.Critical,
		Time: at, Since: at.AddDate(0, -3, 0), TDCBefore: new(0.1), TDCAfter: new(0.4), ExtremeTicks: 14,
	}
	a.Describe("tail dependence rose from 0.10 to 0.40", "It rests on 14 ticks.")
	return a
}

func resolved(a alerts.Alert) alerts.Alert {
	a = a.Resolve("cleared")
	a.Time = a.Time.AddDate(0, 1, 0)
	return a
}

func endpoint(t *testing.T, address string, headers map[string]string) *Endpoint {
	t.Helper()
	parsed, err := url.Parse(address)
	must(t, err)
	e := NewEndpoint(parsed, headers, nil)
	t.Cleanup(e.Close)
	return e
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%.1000s", part, text)
		}
	}
}

func failure(t *testing.T, err error) *Error {
	t.Helper()
	f, ok := errors.AsType[*Error](err)
	if !ok {
		t.Fatalf("got %v, want an Error", err)
	}
	return f
}

func TestWebhookIsSignedAndCarriesTheAlert(t *testing.T) {
	service := notifytest.Webhook(t)
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(notifytest.WebhookSecret, "whsec_"))
	must(t, err)
	w := Webhook{endpoint(t, service.URL, map[string]string{"authorization": "Bearer abc"}), links, key}
	a := firing(markup)
	for _, a := range []alerts.Alert{a, a, resolved(a)} {
		must(t, w.Send(t.Context(), a))
	}
	got := service.Accepted()
	if got[0].Text != got[1].Text || got[0].Text == got[2].Text {
		t.Errorf("ids %s, %s, %s: want a repeat to keep its id, and the end to have its own", got[0].Text, got[1].Text, got[2].Text)
	}
	var body struct {
		alerts.Alert
		Link string
	}
	must(t, json.Unmarshal(got[0].Body, &body))
	if diff := cmp.Diff(a, body.Alert); diff != "" || body.Link != links.Pair(markup) {
		t.Errorf("link %s, alert (-want +got):\n%s", body.Link, diff)
	}
	contains(t, got[0].Header.Get("Authorization"), "Bearer abc")
}

func TestAWebhookIsRetriedUnlessItIsGone(t *testing.T) {
	service := notifytest.Webhook(t)
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(notifytest.WebhookSecret, "whsec_"))
	must(t, err)
	w := Webhook{endpoint(t, service.URL, nil), links, key}
	for status, want := range map[int]Kind{400: Denied, 404: Denied, 422: Denied, 410: Permanent, 429: Temporary, 502: Temporary} {
		service.Fail(notifytest.Fault{Status: status})
		if got := failure(t, w.Send(t.Context(), firing("a/b"))); got.Kind != want {
			t.Errorf("%d gives %#v", status, got)
		}
	}
}

func TestAPagerDutyStormLeadsWithTheWorst(t *testing.T) {
	service := notifytest.PagerDuty(t)
	p := PagerDuty{endpoint(t, service.URL, nil), links, notifytest.RoutingKey}
	var storm []alerts.Alert
	for i := range 5000 {
		storm = append(storm, crash(fmt.Sprint(strings.Repeat("x", 200), "/", i), 0.01))
	}
	storm[77] = crash("spy/jpm", 0.15)
	must(t, p.Trigger(t.Context(), "key", storm))
	contains(t, string(service.Accepted()[0].Body),
		`"summary":"spy/jpm: lost 15% (and 4,999 more alerts)"`, `"dedup_key":"key"`, `"href":"https://wiki.example.com/crash"`)
}

func TestPagerDutyResolvesWhatItTriggered(t *testing.T) {
	service := notifytest.PagerDuty(t)
	p := PagerDuty{endpoint(t, service.URL, nil), links, notifytest.RoutingKey}
	a := firing(strings.Repeat("é", 2000))
	must(t, p.Send(t.Context(), a))
	must(t, p.Send(t.Context(), resolved(a)))
	if got := service.Accepted(); got[0].Text != a.ID+"-trigger" || got[1].Text != a.ID+"-resolve" {
		t.Errorf("got %s, then %s", got[0].Text, got[1].Text)
	}
	contains(t, string(service.Accepted()[0].Body), `"extreme_ticks":14`, `"href":"https://risk.example.com/pair?name=`)
}

func TestAlertmanagerHoldsAnAlertUntilItIsResolved(t *testing.T) {
	server := notifytest.StartAlertmanager(t)
	base, err := url.Parse(server.URL + "/")
	must(t, err)
	m := Alertmanager{endpoint(t, AlertmanagerURL(base).String(), nil), links, map[string]string{"desk": "rates"}, time.Hour}
	a := firing(markup)
	a.Runbook = "https://wiki.example.com/jump"
	must(t, m.Send(t.Context(), a))
	first := server.Active()[0]
	if diff := cmp.Diff(map[string]string{"alertname": "tdc_jump", "pair": markup, "severity": "critical", "desk": "rates"}, first.Labels); diff != "" {
		t.Errorf("labels (-want +got):\n%s", diff)
	}
	if first.Annotations["summary"] != a.Summary || first.Annotations["tdc_after"] != "0.4" || first.Annotations["runbook_url"] != a.Runbook || first.GeneratorURL != links.Pair(markup) {
		t.Errorf("got %+v", first)
	}

	time.Sleep(2 * time.Millisecond) // its times are in milliseconds
	must(t, m.Resend(t.Context(), []alerts.Alert{a}))
	if again := server.Active(); len(again) != 1 || !again[0].StartsAt.Equal(first.StartsAt) || !again[0].EndsAt.After(first.EndsAt) {
		t.Errorf("sent again, %+v became %+v; want the same start and a later end", first, again)
	}
	must(t, m.Send(t.Context(), resolved(a)))
	notifytest.Eventually(t, "the alert to end", func() bool { return len(server.Active()) == 0 })

	many := make([]alerts.Alert, alertmanagerBatch+1)
	for i := range many {
		many[i] = firing(fmt.Sprint("x/", i))
	}
	must(t, m.Resend(t.Context(), many))
	if got := len(server.Active()); got != len(many) {
		t.Errorf("%d alerts are active, want %d", got, len(many))
	}
}

func TestAnswersAreSortedByKind(t *testing.T) {
	service := notifytest.PagerDuty(t)
	p := PagerDuty{endpoint(t, service.URL+"?sig=abc%2Fdefg", nil), links, notifytest.RoutingKey}
	for _, c := range []struct {
		fault notifytest.Fault
		want  Error
	}{
		{notifytest.Fault{Status: 429, Header: http.Header{"Retry-After": {"7"}}}, Error{Reason: "HTTP 429 Too Many Requests", Wait: 7 * time.Second}},
		{notifytest.Fault{Status: 408}, Error{Reason: "HTTP 408 Request Timeout"}},
		{notifytest.Fault{Status: 500, Body: "<html>oops</html>"}, Error{Reason: "HTTP 500 Internal Server Error"}},
		{notifytest.Fault{Status: 410, Body: "channel_is_archived\n"}, Error{Reason: "HTTP 410 Gone: channel_is_archived", Kind: Denied}},
		{notifytest.Fault{Status: 404, Body: "Cannot POST %2F" + notifytest.Token}, Error{Reason: "HTTP 404 Not Found: Cannot POST %2F***", Kind: Denied}},
		{notifytest.Fault{Status: 400, Body: "bad key " + notifytest.RoutingKey}, Error{Reason: "HTTP 400 Bad Request: bad key ***", Kind: Permanent}},
		{notifytest.Fault{Status: 400, Body: "Invalid routing key"}, Error{Reason: "HTTP 400 Bad Request: Invalid routing key", Kind: Denied}},
		{notifytest.Fault{Status: 403}, Error{Reason: "HTTP 403 Forbidden", Kind: Denied}},
		{notifytest.Fault{Status: 401, Body: "abc/defg has expired"}, Error{Reason: "HTTP 401 Unauthorized: *** has expired", Kind: Denied}},
		{
			notifytest.Fault{Status: 302, Header: http.Header{"Location": {service.URL}}},
			Error{Reason: "HTTP 302 Found; redirects are not followed, so set url to the final address", Kind: Denied},
		},
	} {
		service.Fail(c.fault)
		if got := failure(t, p.Send(t.Context(), firing("a/b"))); !cmp.Equal(*got, c.want) {
			t.Errorf("got %#v, want %#v", *got, c.want)
		}
	}
}

func TestNetworkFailuresAreRetriedAndNameNoAddress(t *testing.T) {
	hanging := notifytest.PagerDuty(t)
	hanging.Fail(notifytest.Fault{Hang: true})
	untrusted := httptest.NewTLSServer(nil)
	defer untrusted.Close()
	gone := httptest.NewServer(nil)
	gone.Close()

	for _, c := range []struct {
		address, want string
		timeout       time.Duration
	}{
		{gone.URL + "/" + notifytest.Token, "connection refused", time.Minute},
		{hanging.URL, "no answer within the timeout", 50 * time.Millisecond},
		{untrusted.URL + "/" + notifytest.Token, "set ca_file", time.Minute},
	} {
		ctx, cancel := context.WithTimeout(t.Context(), c.timeout)
		f := failure(t, PagerDuty{endpoint(t, c.address, nil), links, notifytest.RoutingKey}.Send(ctx, firing("a/b")))
		cancel()
		if f.Kind != Temporary || !strings.Contains(f.Reason, c.want) || strings.Contains(f.Reason, notifytest.Token) || strings.Contains(f.Reason, "127.0.0.1") {
			t.Errorf("got %#v, want a retry for %q", f, c.want)
		}
	}
}

func TestRetryAfter(t *testing.T) {
	now := time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)
	for header, want := range map[string]time.Duration{
		"": 0, "soon": 0, "-3": 0, "NaN": 0, "1.5": 1500 * time.Millisecond, "1e30": time.Hour,
		"Mon, 05 Jan 2026 12:02:00 GMT": 2 * time.Minute, "Mon, 05 Jan 2026 11:00:00 GMT": 0,
	} {
		if got := retryAfter(header, now); got != want {
			t.Errorf("%q gives %v, want %v", header, got, want)
		}
	}
}
