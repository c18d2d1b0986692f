package notifytest

import (
	"encoding/json"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"cotail/internal/testkit/testbed"
	"cotail/internal/testkit/testenv"
)

// An Alertmanager is the real one, from Debian's package. It notifies no one.
type Alertmanager struct {
	URL string
	tb  testing.TB
}

// StartAlertmanager runs one until the test ends.
func StartAlertmanager(tb testing.TB) Alertmanager {
	tb.Helper()
	program, dir := testenv.Program(tb, "prometheus-alertmanager"), tb.TempDir()
	config := filepath.Join(dir, "alertmanager.yml")
	if err := os.WriteFile(config, []byte("route: {receiver: nobody}\nreceivers: [{name: nobody}]\n"), 0o600); err != nil {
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
	m := Alertmanager{"http://" + address, tb}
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
