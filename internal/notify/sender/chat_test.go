package sender

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/internal/notify/notifytest"
)

type chat interface {
	Fit([]alerts.Alert) int
	SendDigest(context.Context, []alerts.Alert) error
}

// post sends the first message of a batch to "slack" or "teams", and returns what
// a person would see and how many alerts that stands for. Each call has a new
// service, with no rate limit to wait for.
func post(t *testing.T, to string, batch ...alerts.Alert) (string, int) {
	t.Helper()
	var service *notifytest.Service
	var c chat
	if to == "slack" {
		service = notifytest.Slack(t)
		c = Slack{endpoint(t, service.URL, nil), links}
	} else {
		service = notifytest.Teams(t)
		c = Teams{endpoint(t, service.URL, nil), links}
	}
	n := c.Fit(batch)
	must(t, c.SendDigest(t.Context(), batch[:n]))
	return strings.ReplaceAll(service.Accepted()[0].Text, "\u200b", ""), n
}

var chats = []string{"slack", "teams"}

func TestChatShowsNamesAsText(t *testing.T) {
	for _, to := range chats {
		a := firing(markup)
		text, _ := post(t, to, a)
		contains(t, text, "[CRITICAL] "+markup, a.Headline, a.Detail(), "2022-04-14", links.Pair(markup))
		text, _ = post(t, to, resolved(firing("a\nb\u202e")))
		contains(t, text, "[RESOLVED] a b : the tdc_jump alert of 2022-04-14 is over")
	}
}

func TestChatClipsWhatIsTooLong(t *testing.T) {
	for _, to := range chats {
		for _, letter := range []string{"&", "<", "é", "😀"} {
			for pad := range 5 { // so that the cut falls on each byte of an escape
				text, _ := post(t, to, firing(strings.Repeat("x", pad)+strings.Repeat(letter, 400)))
				if contains(t, text, letter+letter); strings.Contains(text, "\ufffd") {
					t.Errorf("a %s was cut in half", letter)
				}
			}
		}
	}
}

func TestChatDigestsNameEveryPair(t *testing.T) {
	for _, to := range chats {
		var batch []alerts.Alert
		for i := range 1500 {
			batch = append(batch, firing(fmt.Sprintf("s&p/%04d", i)))
		}
		messages := 0
		for ; len(batch) > 0; messages++ {
			text, n := post(t, to, batch...)
			for _, a := range batch[:n] {
				contains(t, text, a.Pair)
			}
			batch = batch[n:]
		}
		if messages > 8 {
			t.Errorf("%d messages, want at most 8", messages)
		}
	}
}

func TestTeamsErrorsAreReadFromTheBody(t *testing.T) {
	const failed = "Webhook message delivery failed with error: "
	for _, c := range []struct {
		status int
		body   string
		want   Kind
	}{
		{200, failed + "Microsoft Teams endpoint returned HTTP error 429 with ContextId tcid=0", Temporary},
		{200, "Microsoft Teams endpoint returned HTTP error 502", Temporary},
		{200, failed + "Microsoft Teams endpoint returned HTTP error 403 with ContextId tcid=0", Denied},
		{200, failed + "Microsoft Teams endpoint returned HTTP error 413 with ContextId tcid=0", Permanent},
		{200, failed + "Error contacting Microsoft Teams endpoint", Denied},
		{400, `{"error":{"code":"WorkflowTriggerIsNotEnabled"}}`, Denied},
		{400, `{"error":{"code":"InvalidRequestContent"}}`, Permanent},
	} {
		service := notifytest.Teams(t)
		service.Fail(notifytest.Fault{Status: c.status, Body: c.body}, notifytest.Fault{Status: 200, Body: "1"})
		teams := Teams{endpoint(t, service.URL, nil), links}
		if got := failure(t, teams.Send(t.Context(), firing("a/b"))); got.Kind != c.want || !strings.HasSuffix(got.Reason, c.body) {
			t.Errorf("%+v gives %#v", c, got)
		}
		must(t, teams.Send(t.Context(), firing("a/b")))
	}
}

func TestTeamsStaysUnderItsLimit(t *testing.T) {
	if burst, every := (Teams{}).RateLimit(); burst+int(300*time.Second/every) >= 25 {
		t.Errorf("%d posts and then one every %v reach 25 in 300 seconds", burst, every)
	}
}

func TestOnlyAnAllClearIsGreen(t *testing.T) {
	a, b := crash("a/b", 0.1), crash("a/c", 0.1)
	for want, batch := range map[string][]alerts.Alert{
		"Attention": {a, b, resolved(a), resolved(b)},
		"Good":      {resolved(a), resolved(b)},
		"Default":   {resolved(a), b.Withdraw("its rule was removed")},
	} {
		body, err := encode(teamsMessage(digest(batch, links, chatLayout)))
		must(t, err)
		contains(t, string(body), `"color":"`+want+`"`)
	}
}
