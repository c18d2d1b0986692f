package main

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"cotail/internal/marketdata"
	"cotail/internal/testkit/testbed"
	"cotail/internal/testkit/testenv"
)

// launch starts a command of the real program, and returns it with the first
// address that its output gives after a text.
func launch(t *testing.T, before string, args ...string) (*testbed.Process, string) {
	t.Helper()
	p, err := testbed.Start(exec.Command("monitor", args...), filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.Kill)
	address := regexp.MustCompile(before + `(127\.0\.0\.1:\d+)\D`)
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline) && p.Exited() == nil; time.Sleep(10 * time.Millisecond) {
		if match := address.FindStringSubmatch(p.Log()); match != nil {
			return p, match[1]
		}
	}
	t.Fatalf("monitor %s gave no address:\n%s", args[0], p.Log())
	return nil, ""
}

func outputOf(t *testing.T, input []byte, program string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var complaints strings.Builder
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &complaints
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, args, err, &complaints)
	}
	return string(out)
}

func TestLiveEqualsReplay(t *testing.T) {
	t.Parallel()
	kcat := testenv.Program(t, "kcat")
	spy, tlt := testenv.Shared(t, "data", "history", "spy.csv"), testenv.Shared(t, "data", "history", "tlt.csv")
	path := filepath.Join(t.TempDir(), "estimates.jsonl")
	alerts := outputOf(t, nil, "monitor", "replay", spy, tlt, "--json", "--estimates", path)
	estimates, err := os.ReadFile(path)
	if err != nil || alerts == "" {
		t.Fatalf("the replay gave no alerts, or no estimates: %v", err)
	}

	for _, sender := range []string{"feed", "kcat"} {
		t.Run(sender, func(t *testing.T) {
			t.Parallel()
			_, broker := launch(t, "", "broker", "--listen", "127.0.0.1:0")
			if sender == "feed" {
				outputOf(t, nil, "monitor", "feed", spy, tlt, "--brokers", broker)
			} else {
				outputOf(t, keyedTicks(t, spy, tlt), kcat, "-P", "-b", broker, "-t", "cotail.ticks", "-K", "|", "-z", "snappy")
			}
			service, address := launch(t, `"address":"`, "run", "--brokers", broker, "--listen", "127.0.0.1:0")
			read := func(topic string, until ...string) string {
				return outputOf(t, nil, kcat, append([]string{"-C", "-q", "-b", broker, "-t", topic, "-X", "fetch.wait.max.ms=50"}, until...)...)
			}
			awaitReady(t, address)
			read("cotail.estimates", "-c", fmt.Sprint(bytes.Count(estimates, []byte("\n"))))
			if state, err := service.Stop(time.Minute); err != nil || !state.Success() {
				t.Fatalf("SIGTERM gave %v, %v:\n%s", state, err, service.Log())
			}
			if read("cotail.estimates", "-e") != string(estimates) {
				t.Error("the estimates differ from the replay's")
			}
			if got := read("cotail.alerts", "-e"); got != alerts {
				t.Errorf("the alerts are\n%s\nand the replay's\n%s", got, alerts)
			}
		})
	}
}

func awaitReady(t *testing.T, address string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if statusOf(t, address, "/readyz") == http.StatusOK {
			return
		}
	}
	t.Fatal("the service never became ready")
}

func statusOf(t *testing.T, address, path string) int {
	t.Helper()
	response, err := http.Get("http://" + address + path)
	if err != nil {
		t.Fatal(err)
	}
	_ = response.Body.Close()
	return response.StatusCode
}

// keyedTicks writes a pair as an outside producer might: named by the key alone,
// and with Unix times.
func keyedTicks(t *testing.T, files ...string) (lines []byte) {
	t.Helper()
	h, err := marketdata.Load(t.Context(), files, marketdata.Options{})
	if err != nil {
		t.Fatal(err)
	}
	pairs, err := h.Pairs()
	if err != nil {
		t.Fatal(err)
	}
	p := pairs[0]
	for i, nanos := range p.Times {
		lines = fmt.Appendf(lines, "%s|{\"time\": %d, \"x\": %v, \"y\": %v}\n", p.Name, nanos/1e9, p.X[i], p.Y[i])
	}
	return lines
}

func TestServiceIsHealthyButNotReadyWithoutKafka(t *testing.T) {
	t.Parallel()
	mute, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = mute.Close() }()
	service, address := launch(t, `"address":"`, "run", "--brokers", mute.Addr().String(), "--listen", "127.0.0.1:0")
	if healthy, ready := statusOf(t, address, "/healthz"), statusOf(t, address, "/readyz"); healthy != 200 || ready != 503 {
		t.Errorf("/healthz gave %d and /readyz %d", healthy, ready)
	}
	if state, err := service.Stop(time.Minute); err != nil || !state.Success() {
		t.Errorf("SIGTERM gave %v, %v:\n%s", state, err, service.Log())
	}
}

func TestDemosDoNotFightForAPort(t *testing.T) {
	t.Parallel()
	_, first := launch(t, "http://", "demo")
	_, second := launch(t, "http://", "demo")
	if awaitReady(t, second); first == second {
		t.Errorf("both claim %s", first)
	}
}
