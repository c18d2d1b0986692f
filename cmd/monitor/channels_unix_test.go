//go:build unix

package main

import (
	"bytes"
	"fmt"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"cotail/internal/notify/notifytest"
)

func TestAFrozenInstanceThatWakesRepeatsNothing(t *testing.T) {
	t.Parallel()
	d := newDeployment(t)
	d.configure(fmt.Sprintf("defaults: {window: 200}\nrules: [{when: joint_breach}]\nchannels: [{type: webhook, url: %q, secret: %q}]",
		d.webhook.URL, notifytest.WebhookSecret))
	d.simulate("market.csv", "--pairs 20 --ticks 1200 --rho 0.8")
	total := bytes.Count(d.run("replay market.csv --config cotail.yaml --json"), []byte("\n"))
	if total < 20 {
		t.Fatalf("the market has %d alerts: too few for this test", total)
	}

	// It freezes while it waits to try again, with a backlog that its successor then sends.
	d.webhook.Fail(notifytest.Fault{Status: 500}, notifytest.Fault{Status: 429, Header: http.Header{"Retry-After": {"2"}}})
	d.run("feed market.csv --config cotail.yaml")
	frozen := d.serve("frozen")
	notifytest.Eventually(t, "two failures", func() bool { return strings.Count(frozen.Log(), "will try again") == 2 })
	d.must(frozen.Signal(syscall.SIGSTOP))
	d.serve("successor")
	notifytest.Eventually(t, "every alert", func() bool { return len(d.webhook.Accepted()) >= total })

	assignments := strings.Count(frozen.Log(), "partitions assigned")
	d.must(frozen.Signal(syscall.SIGCONT))
	notifytest.Eventually(t, "it to rejoin", func() bool { return strings.Count(frozen.Log(), "partitions assigned") > assignments })
	_, err := frozen.Stop(time.Minute)
	d.must(err)
	if got := len(d.webhook.Accepted()); got != total {
		t.Errorf("%d requests for %d alerts", got, total)
	}
}
