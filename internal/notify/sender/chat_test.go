package sender

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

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
		contains(t, text, "[CRITICAL] "+markup, a.Summary, "2022-04-14", links.Pair(markup))
		text, _ = post(t, to, resolved(firing("a\nb\u202e")))
		contains(t, text, "[RESOLVED] a b : tdc_jump")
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

func TestDigestShowsHowThingsStand(t *testing.T) {
	mild, again := firing("a/mild"), firing("a/over")
	mild.Severity, again.ID = alerts.Info, "again"
	got := digest([]alerts.Alert{
		resolved(firing("a/old")), firing("a/over"), mild, resolved(firing("a/over")), again, firing("a/b"), resolved(again), firing("a/c"),
	}, links, 1)
	want := message{
		title: "[CRITICAL] Digest of alerts: 3 firing, 2 fired and resolved, 1 resolved",
		paragraphs: []string{
			"tdc_jump (critical), firing: a/b, a/c",
			"tdc_jump (info), firing: a/mild",
			"tdc_jump (critical), fired and resolved: a/over (2 times)",
			"tdc_jump (critical), resolved: a/old",
			"a/b: tail dependence rose from 0.10 to 0.40. (tdc_jump, 2022-04-14, firing)",
		},
		link: links.Overview, severity: alerts.Critical,
	}
	if diff := cmp.Diff(want, got, cmp.AllowUnexported(message{})); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
