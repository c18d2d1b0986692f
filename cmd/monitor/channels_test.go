package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cotail/alerts"
	"cotail/internal/notify/notifytest"
	"cotail/internal/testkit/testbed"
)

func TestAKillDuringDeliveryRepeatsOnlyTheMessageInFlight(t *testing.T) {
	t.Parallel()
	d, alertmanager := newDeployment(t), notifytest.StartAlertmanager(t)
	const rules = "defaults: {window: 200}\nrules: [{when: tdc_jump}, {when: joint_breach}]"
	d.configure(rules + d.allChannels(alertmanager.URL, time.Hour))
	d.simulate("market.csv", "--pairs 40 --ticks 1200 --change-at 1000")

	// Replay says what must arrive: for each pair, these ids in this order.
	want, pairOf, open, total := map[string][]string{}, map[string]string{}, map[string]bool{}, 0
	for line := range bytes.Lines(d.run("replay market.csv --config cotail.yaml --json")) {
		var a alerts.Alert
		d.must(json.Unmarshal(line, &a))
		want[a.Pair], pairOf[a.ID], total = append(want[a.Pair], a.ID+"-"+string(a.State)), a.Pair, total+1
		if open[a.ID] = true; a.State == alerts.Resolved {
			delete(open, a.ID)
		}
	}
	if total < 100 || len(open) == 0 {
		t.Fatalf("the market has %d alerts, and leaves %d firing: too few for this test", total, len(open))
	}

	// Each service struggles, takes some messages, and then takes one that it does not answer.
	before := map[*notifytest.Service]int{d.webhook: 30, d.pagerDuty: 7, d.slack: 0, d.teams: 0}
	for s, n := range before {
		s.Fail(notifytest.Fault{Status: 429, Header: http.Header{"Retry-After": {"1"}}}, notifytest.Fault{Status: 500, Body: "at " + s.URL})
		s.Fail(append(make([]notifytest.Fault, n), notifytest.Fault{Hang: true, Accepted: true})...)
	}
	d.mail.Fail(451)
	first := d.serve("first")
	d.run("feed market.csv --config cotail.yaml")
	for s, n := range before {
		notifytest.Eventually(t, "a message in flight", func() bool { return len(s.Accepted()) == n+1 })
	}
	first.Kill()
	mailed := d.mails()

	// Two instances take over, and the first attempt of each channel times out.
	for s := range before {
		s.Fail(notifytest.Fault{Hang: true})
	}
	d.configure(rules + d.allChannels(alertmanager.URL, 3*time.Second))
	successors := []*testbed.Process{d.serve("second"), d.serve("third")}
	notifytest.Eventually(t, "every alert on every channel", func() bool {
		return len(d.webhook.Accepted()) > total && len(d.pagerDuty.Accepted()) > total &&
			alertsIn(texts(d.slack)[1:]...) >= total && alertsIn(texts(d.teams)[1:]...) >= total &&
			alertsIn(d.mails()...) >= total && len(alertmanager.Active()) == len(open)
	})
	for _, p := range successors {
		_, err := p.Stop(time.Minute)
		d.must(err)
	}

	for s, states := range map[*notifytest.Service]*strings.Replacer{
		d.webhook: strings.NewReplacer(), d.pagerDuty: strings.NewReplacer("trigger", "firing", "resolve", "resolved"),
	} {
		got := map[string][]string{}
		for _, text := range slices.Delete(texts(s), before[s], before[s]+1) {
			id, _, _ := strings.Cut(text, "-")
			got[pairOf[id]] = append(got[pairOf[id]], states.Replace(text))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("but for the one in flight (-replay +delivered):\n%s", diff)
		}
	}
	for name, s := range map[string]*notifytest.Service{"Slack": d.slack, "Teams": d.teams} {
		if got := texts(s)[1:]; alertsIn(got...) != total || len(got) > total/5 {
			t.Errorf("but for the message in flight, %s got %d alerts in %d messages; want %d in digests", name, alertsIn(got...), len(got), total)
		}
	}
	if extra := alertsIn(d.mails()...) - total; extra > alertsIn(mailed[max(len(mailed)-1, 0):]...) {
		t.Errorf("%d alerts were mailed twice: %q", extra, d.mails())
	}
	for _, active := range alertmanager.Active() {
		if !open[active.Annotations["id"]] {
			t.Errorf("Alertmanager still holds %v", active)
		}
	}
	t.Logf("%d alerts: %d webhook requests, %d PagerDuty events, %d Slack and %d Teams messages, %d mails, %d left firing",
		total, len(texts(d.webhook)), len(texts(d.pagerDuty)), len(texts(d.slack)), len(texts(d.teams)), len(d.mails()), len(open))
}

func TestASilentFeedPagesOnceThroughAKill(t *testing.T) {
	t.Parallel()
	d := newDeployment(t)
	d.configure(fmt.Sprintf("rules: [{when: silent, after: 1s}]\nchannels: [{type: webhook, url: %q, secret: %q}]", d.webhook.URL, notifytest.WebhookSecret))
	d.simulate("before.csv", "--ticks 50")
	d.simulate("after.csv", "--ticks 50 --start 2021-01-01")

	first := d.serve("first")
	d.run("feed before.csv --config cotail.yaml")
	notifytest.Eventually(t, "the silence to be noticed", func() bool { return len(d.webhook.Accepted()) > 0 })
	first.Kill()
	d.serve("second")
	d.run("feed after.csv --config cotail.yaml")

	var got []string // the kill may have caught the first in flight
	notifytest.Eventually(t, "the end, and the next silence", func() bool { got = slices.Compact(texts(d.webhook)); return len(got) >= 3 })
	if id, _, _ := strings.Cut(got[0], "-"); got[0] != id+"-firing" || got[1] != id+"-resolved" || got[2] == got[0] {
		t.Errorf("got %q", got)
	}
}

func TestCheckSendTriesEveryChannel(t *testing.T) {
	t.Parallel()
	d := newDeployment(t)
	d.configure(d.allChannels(notifytest.StartAlertmanager(t).URL, time.Minute))
	d.teams.Fail(notifytest.Fault{Status: 404, Body: "no flow at /" + notifytest.Token})

	cmd := d.command("check --config cotail.yaml --send")
	out, _ := cmd.CombinedOutput()
	d.keepsSecrets(string(out))
	if cmd.ProcessState.ExitCode() != exitFailure || bytes.Count(out, []byte(" delivered\n")) != 5 ||
		!bytes.Contains(out, []byte("did not reach teams (HTTP 404 Not Found: no flow at")) {
		t.Errorf("%v:\n%s", cmd.ProcessState, out)
	}
	d.run("check --config cotail.yaml --send --channel teams")
	got := []int{len(texts(d.webhook)), len(texts(d.pagerDuty)), len(texts(d.slack)), len(texts(d.teams)), len(d.mails())}
	if want := []int{2, 2, 1, 1, 1}; !slices.Equal(got, want) {
		t.Errorf("the channels got %v messages, want %v", got, want)
	}
}
