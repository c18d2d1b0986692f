package main

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func awaitPage(t *testing.T, address, path string, done func(body string) bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		response, err := http.Get("http://" + address + path)
		if err != nil {
			t.Fatal(err)
		}
		body, err := io.ReadAll(response.Body)
		_ = response.Body.Close()
		if err == nil && done(string(body)) {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("%s stays at %.3000s", path, body)
		}
	}
}

func TestResetAndRetireReachTheDashboardAndOutlastARestart(t *testing.T) {
	t.Parallel()
	history := filepath.Join(t.TempDir(), "history.csv")
	if err := os.WriteFile(history, []byte(outputOf(t, nil, "monitor", "simulate", "--pairs", "3", "--ticks", "200")), 0o600); err != nil {
		t.Fatal(err)
	}
	_, broker := launch(t, "", "broker", "--listen", "127.0.0.1:0")
	run := []string{"run", "--brokers", broker, "--listen", "127.0.0.1:0", "--window", "100"}
	service, address := launch(t, `"address":"`, run...)
	expect := func(args string, status int, want string) {
		t.Helper()
		var out strings.Builder
		got := execute(t.Context(), append(strings.Fields(args), "--brokers", broker), console{out: &out, err: &out})
		if got != status || !strings.Contains(out.String(), want) {
			t.Fatalf("%s exits %d with %q, want %d with %q", args, got, &out, status, want)
		}
	}
	awaitReady(t, address)
	expect("reset x/y1 --wait 1ms", exitFailure, "the group cotail has no pairs")
	expect("feed "+history, 0, "3 pairs")
	awaitPage(t, address, "/api/pairs", func(body string) bool { return strings.Count(body, `"pair"`) == 3 })

	expect("reset x/y1 --comment cents --wait 1m", 0, "x/y1 is reset: 200 ticks forgotten")
	expect("retire x/y2 --wait 1m", 0, "x/y2 is retired: 200 ticks forgotten")
	expect("retire x/y3 --partition 99", exitUsage, "is not on partition 99")
	expect("retire *Y3 --wait 1ms", exitFailure, `there is no pair "*Y3"; give one exact name, such as "x/y3"`+"\n")
	for restarted := range 2 {
		if restarted == 1 {
			if _, err := service.Stop(time.Minute); err != nil {
				t.Fatal(err)
			}
			_, address = launch(t, `"address":"`, run...)
		}
		// The chart shows that the estimate topic, which still has all three pairs, has been read.
		awaitPage(t, address, "/pair?name=x/y3", func(body string) bool { return strings.Contains(body, "data-readout") })
		awaitPage(t, address, "/api/pairs", func(body string) bool { return strings.Count(body, `"pair"`) == 1 })
		awaitPage(t, address, "/pair?name=x/y1", func(body string) bool { return strings.Contains(body, "“cents”") })
		awaitPage(t, address, "/pair?name=x/y2", func(body string) bool { return strings.Contains(body, "It was retired") })
	}
}
