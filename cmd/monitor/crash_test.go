package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"cotail/internal/notify/notifytest"
)

// A market is a file of prices that a test extends a day at a time.
type market struct {
	d    *deployment
	rows []string // the header first
}

func newMarket(d *deployment, pairs int) *market {
	text := d.run(fmt.Sprint("simulate --ticks 300 --pairs ", pairs))
	m := &market{d, strings.Split(strings.TrimSpace(string(text)), "\n")}
	m.feed(m.rows[1:], " --warm-up")
	return m
}

func (m *market) feed(rows []string, flags string) {
	text := m.rows[0] + "\n" + strings.Join(rows, "\n")
	m.d.must(os.WriteFile(filepath.Join(m.d.dir, "market.csv"), []byte(text), 0o600))
	m.d.run("feed market.csv --config cotail.yaml --input prices" + flags)
}

// fall feeds a day for each loss of X. The nth Y loses as much, and n% of it more.
func (m *market) fall(losses ...float64) {
	for _, loss := range losses {
		cells := strings.Split(m.rows[len(m.rows)-1], ",")
		day, err := time.Parse(time.DateOnly, cells[0][:len(time.DateOnly)])
		m.d.must(err)
		cells[0] = day.AddDate(0, 0, 1).Format(time.DateOnly) + cells[0][len(time.DateOnly):]
		for n, cell := range cells[1:] {
			price, err := strconv.ParseFloat(cell, 64)
			m.d.must(err)
			cells[n+1] = fmt.Sprint(price * (1 - loss*(1+float64(n)/100)))
		}
		m.rows = append(m.rows, strings.Join(cells, ","))
	}
	m.feed(m.rows[len(m.rows)-len(losses)-1:], "")
}

func TestACrashThatIsOverAtOnceStillWakesEveryone(t *testing.T) {
	t.Parallel()
	d, alertmanager := newDeployment(t), notifytest.StartAlertmanager(t)
	d.partitions = 1 // so that the storm comes at once, however busy the machine
	channels := strings.Replace(d.allChannels(alertmanager.URL, time.Minute), "type: pagerduty,", "type: pagerduty, group_window: 5m,", 1)
	d.configure("defaults: {window: 200}\nrules: [{when: joint_breach, severity: critical, runbook: 'https://wiki.example.com/crash'}]" + channels)
	d.serve("only")
	newMarket(d, 20).fall(0.2, 0.0001)

	notifytest.Eventually(t, "every channel to hear of the crash and its end", func() bool {
		return alertsIn(texts(d.slack)...) == 40 && alertsIn(texts(d.teams)...) == 40 && alertsIn(d.mails()...) == 40 &&
			slices.Contains(texts(alertmanager.Receiver), "resolved") && strings.HasSuffix(strings.Join(texts(d.pagerDuty), ""), "-resolve")
	})
	for name, first := range map[string]string{"Slack": texts(d.slack)[0], "Teams": texts(d.teams)[0], "the mail": d.mails()[0]} {
		want := "[CRITICAL] x/y20: x lost 20.0% and y20 lost 24.0%, both beyond their value at risk (and 19 more alerts)"
		if !strings.HasPrefix(first, want) || !strings.Contains(first, "https://wiki.example.com/crash") {
			t.Errorf("%s says:\n%s", name, first)
		}
	}
	if got := texts(alertmanager.Receiver); got[0] != "firing" {
		t.Errorf("Alertmanager's receiver heard %q", got)
	}
	if got := texts(d.pagerDuty); len(got) != 2 || got[1] != strings.Replace(got[0], "trigger", "resolve", 1) {
		t.Errorf("PagerDuty got %q, want one incident", got)
	}
}

func TestAMuteHoldsThroughAKillUntilItIsEnded(t *testing.T) {
	t.Parallel()
	d := newDeployment(t)
	d.configure(fmt.Sprintf("defaults: {window: 200}\nrules: [{when: crash, above: 0.15, hold_ticks: 9}]\n"+
		"channels: [{type: webhook, url: %q, secret: %q}]", d.webhook.URL, notifytest.WebhookSecret))
	says := func(args, want string) {
		t.Helper()
		if out := d.run(args + " --config cotail.yaml"); !strings.Contains(string(out), want) {
			t.Errorf("monitor %s printed %q, want %q", args, out, want)
		}
	}
	says("mute */y2 --for 1h --comment known", `Muted "*/y2" until`)
	first := d.serve("first")
	newMarket(d, 2).fall(0.2)
	notifytest.Eventually(t, "both alerts, and one delivered", func() bool {
		return strings.Count(first.Log(), `lost 20.0% in one tick`) == 2 && strings.Contains(first.Log(), "sent an alert")
	})
	first.Kill()
	second := d.serve("second")
	notifytest.Eventually(t, "the next owner", func() bool { return strings.Contains(second.Log(), "delivering") })
	if out, err := d.command("unmute x/y2 --config cotail.yaml").CombinedOutput(); err == nil || !strings.Contains(string(out), `unmute one of "*/y2"`) {
		t.Errorf("unmuting one pair of a pattern: %v: %s", err, out)
	}
	if got := slices.Compact(texts(d.webhook)); len(got) != 1 {
		t.Fatalf("while muted, the webhook got %q", got)
	}

	says("unmute */y2", `Unmuted "*/y2".`)
	notifytest.Eventually(t, "the held alert", func() bool { return len(slices.Compact(texts(d.webhook))) == 2 })
	says("mutes", "ended by ")
}
