package compat

import (
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"cotail/internal/testkit/testbed"
)

// An instance is one "monitor run".
type instance struct {
	t       *testing.T
	process *testbed.Process
	address string
}

type response struct {
	status            int // 0 if there was no answer
	contentType, body string
}

func (in *instance) get(route string) response {
	answer, err := (&http.Client{Timeout: timeout}).Get("http://" + in.address + route)
	if err != nil {
		return response{}
	}
	defer func() { _ = answer.Body.Close() }()
	body, err := io.ReadAll(answer.Body)
	if err != nil {
		return response{}
	}
	return response{answer.StatusCode, answer.Header.Get("Content-Type"), string(body)}
}

// metric returns the sum of a metric's series.
func (in *instance) metric(name string) float64 {
	in.t.Helper()
	var sum float64
	for line := range strings.Lines(in.get("/metrics").body) {
		if strings.HasPrefix(line, name+" ") || strings.HasPrefix(line, name+"{") {
			fields := strings.Fields(line)
			value, err := strconv.ParseFloat(fields[len(fields)-1], 64)
			must(in.t, err)
			sum += value
		}
	}
	return sum
}

func (in *instance) await(what string, done func() bool) {
	in.t.Helper()
	deadline := time.Now().Add(timeout)
	for !done() {
		if in.process.Exited() != nil || time.Now().After(deadline) {
			in.t.Fatalf("gave up waiting for %s; the log ends:\n%s", what, in.process.LogTail(15))
		}
		time.Sleep(50 * time.Millisecond)
	}
}

// awaitTicks waits until the instance has published the output of n ticks.
func (in *instance) awaitTicks(n int) {
	in.t.Helper()
	in.await(fmt.Sprintf("%d ticks", n), func() bool {
		return in.metric("cotail_tick_latency_seconds_count") >= float64(n)
	})
}

func (in *instance) stop() {
	in.t.Helper()
	state, err := in.process.Stop(timeout)
	if err != nil || !state.Success() {
		in.t.Fatalf("stopping: %v, %v; the log ends:\n%s", state, err, in.process.LogTail(15))
	}
}
