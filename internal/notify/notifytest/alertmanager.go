package notifytest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"cotail/internal/testkit/testbed"
	"cotail/internal/testkit/testenv"
)

// An Alertmanager is the real one, from Debian's package.
type Alertmanager struct {
	URL      string
	Receiver *Service // the webhook that it notifies; a request's Text is the group's status
	tb       testing.TB
}

// GroupWait is the group_wait and the group_interval of an [Alertmanager].
const GroupWait = time.Second

// StartAlertmanager runs one until the test ends.
func StartAlertmanager(tb testing.TB) Alertmanager {
	tb.Helper()
	program, dir := testenv.Program(tb, "prometheus-alertmanager"), tb.TempDir()
	config := filepath.Join(dir, "alertmanager.yml")
	receiver := start(tb, &Service{status: http.StatusOK, validate: func(_ *http.Request, body []byte) (string, error) {
		var group struct{ Status string }
		err := json.Unmarshal(body, &group)
		return group.Status, err
	}})
	text := fmt.Sprintf("route: {receiver: desk, group_wait: %[1]v, group_interval: %[1]v}\n"+
		"receivers: [{name: desk, webhook_configs: [{url: %[2]q}]}]\n", GroupWait, receiver.URL)
	if err := os.WriteFile(config, []byte(text), 0o600); err != nil {
		tb.Fatal(err)
	}
	port, err := testbed.FreePort()
	if err != nil {
		tb.Fatal(err)
	}
	address := "127.0.0.1:" + port
	process, err := testbed.Start(exec.Command(program, "--config.file="+config, "--storage.path="+dir,
		"--web.listen-address="+address, "--cluster.listen-address="), filepath.Join(dir, "log"))
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(process.Kill)
	m := Alertmanager{"http://" + address, receiver, tb}
	Eventually(tb, "Alertmanager to start", func() bool {
		if process.Exited() != nil {
			tb.Fatalf("Alertmanager stopped:\n%s", process.Log())
		}
		_, err := m.active()
		return err == nil
	})
	return m
}

// An Active alert is one that an Alertmanager holds to be firing.
type Active struct {
	Labels, Annotations map[string]string
	StartsAt, EndsAt    time.Time
	GeneratorURL        string
}

// Active returns the firing alerts.
func (m Alertmanager) Active() []Active {
	m.tb.Helper()
	active, err := m.active()
	if err != nil {
		m.tb.Fatal(err)
	}
	return active
}

func (m Alertmanager) active() (active []Active, err error) {
	response, err := http.Get(m.URL + "/api/v2/alerts")
	if err != nil {
		return nil, err
	}
	defer func() { _ = response.Body.Close() }()
	err = json.NewDecoder(response.Body).Decode(&active)
	return active, err
}
