package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"cotail/internal/kafka/embedded"
	"cotail/internal/notify/notifytest"
	"cotail/internal/testkit/testbed"
)

// A deployment is a directory in which the real program runs, with a broker of its own
// and a stand-in for each channel.
type deployment struct {
	*testing.T
	dir, broker string
	partitions  int

	webhook, pagerDuty, slack, teams *notifytest.Service
	mail                             *notifytest.MailServer
}

func newDeployment(t *testing.T) *deployment {
	t.Helper()
	d := &deployment{
		T: t, dir: t.TempDir(), partitions: 2, mail: notifytest.SMTP(t, "none"),
		webhook: notifytest.Webhook(t), pagerDuty: notifytest.PagerDuty(t), slack: notifytest.Slack(t), teams: notifytest.Teams(t),
	}
	b, err := embedded.Start(embedded.Options{Listen: "127.0.0.1:0"})
	d.must(err)
	t.Cleanup(b.Close)
	d.broker = b.Addr()
	return d
}

func (d *deployment) must(err error) {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
}

// configure writes the config. Nothing is checkpointed before an orderly stop, so
// after a kill every alert is published a second time.
func (d *deployment) configure(text string) {
	kafka := fmt.Sprintf("kafka: {brokers: [%q], partitions: %d, session_timeout: 3s, checkpoint_every: 1h}\n", d.broker, d.partitions)
	d.must(os.WriteFile(filepath.Join(d.dir, "cotail.yaml"), []byte(kafka+text), 0o600))
}

func (d *deployment) allChannels(alertmanager string, timeout time.Duration) string {
	return fmt.Sprintf(`
http: {public_url: "https://risk.example.com"}
channels:
  - {type: webhook, timeout: %[1]v, url: %[2]q, secret: %[3]q}
  - {type: pagerduty, timeout: %[1]v, url: %[4]q, routing_key: %[5]q}
  - {type: slack, timeout: %[1]v, url: %[6]q, digest_every: 100ms}
  - {type: teams, timeout: %[1]v, url: %[7]q, digest_every: 100ms}
  - {type: alertmanager, url: %[8]q, min_duration: 2s}
  - {type: email, host: 127.0.0.1, port: %[9]d, username: %[10]s, password: %[11]s, from: risk@example.com, to: desk@example.com, digest_every: 100ms}
`, timeout, d.webhook.URL, notifytest.WebhookSecret, d.pagerDuty.URL, notifytest.RoutingKey, d.slack.URL, d.teams.URL,
		alertmanager, d.mail.Port, notifytest.Username, notifytest.Password)
}

// command finds the program where TestMain has put it.
func (d *deployment) command(args string) *exec.Cmd {
	cmd := exec.Command("monitor", strings.Fields(args)...)
	cmd.Dir = d.dir
	return cmd
}

func (d *deployment) run(args string) []byte {
	d.Helper()
	var stderr bytes.Buffer
	cmd := d.command(args)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		d.Fatalf("monitor %s: %v\n%s%s", args, err, out, &stderr)
	}
	return out
}

func (d *deployment) simulate(file, flags string) {
	d.must(os.WriteFile(filepath.Join(d.dir, file), d.run("simulate "+flags), 0o600))
}

func (d *deployment) serve(name string) *testbed.Process {
	p, err := testbed.Start(d.command("run --config cotail.yaml --listen 127.0.0.1:0 --log-level debug"), filepath.Join(d.dir, name+".log"))
	d.must(err)
	d.Cleanup(func() {
		p.Kill()
		if d.keepsSecrets(p.Log()); d.Failed() {
			d.Logf("the log of %s ends:\n%s", name, p.LogTail(20))
		}
	})
	return p
}

func (d *deployment) keepsSecrets(text string) {
	for _, secret := range []string{notifytest.Token, notifytest.RoutingKey, notifytest.WebhookSecret, notifytest.Password} {
		if strings.Contains(text, secret) {
			d.Errorf("the output holds the secret %s", secret)
		}
	}
}

func texts(s *notifytest.Service) []string {
	var all []string
	for _, r := range s.Accepted() {
		all = append(all, r.Text)
	}
	return all
}

var digestGroup = regexp.MustCompile(`\), (\d+) (fired and since ended|firing|withdrawn|over): `)

// alertsIn counts the alerts that some messages for people stand for.
func alertsIn(messages ...string) (n int) {
	for _, message := range messages {
		groups := digestGroup.FindAllStringSubmatch(message, -1)
		if groups == nil {
			n++
		}
		for _, match := range groups {
			count, _ := strconv.Atoi(match[1])
			n += count
			if match[2] == "fired and since ended" {
				n += count
			}
		}
	}
	return n
}

func (d *deployment) mails() []string {
	var all []string
	for _, m := range d.mail.Accepted() {
		all = append(all, m.Subject+"\n"+m.Body)
	}
	return all
}
