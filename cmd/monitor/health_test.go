package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestHealth(t *testing.T) {
	answering := func(status int, body string) string {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path != "/readyz" {
				t.Errorf("asked for %s", r.URL.Path)
			}
			if status == 0 {
				panic(http.ErrAbortHandler)
			}
			http.Error(w, body, status)
		}))
		t.Cleanup(server.Close)
		return server.Listener.Addr().String()
	}
	ready := answering(http.StatusOK, "ok")
	for _, c := range []struct {
		name, address string
		exit          int
		says          string
	}{
		{"ready", ready, 0, "ready\n"},
		{"not ready", answering(http.StatusServiceUnavailable, "not ready: restoring\ncheckpoints\n"), exitFailure, ": not ready: restoring checkpoints\n"},
		{"another program", answering(http.StatusNotFound, "<html>"), exitFailure, "404 Not Found; is that the --listen address"},
		{"hangs up", answering(0, ""), exitFailure, "no answer from 127.0.0.1:"},
		{"a port alone", "8080", exitUsage, "is not a host and port"},
		{"a URL", "http://" + ready, exitUsage, "is not a host and port"},
		{"a path", ready + "/healthz", exitUsage, "is not a host and port"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var output strings.Builder
			exit := execute(t.Context(), []string{"health", c.address}, console{out: &output, err: &output})
			if exit != c.exit || !strings.Contains(output.String(), c.says) {
				t.Errorf("got exit %d and %q, want %d and %q", exit, &output, c.exit, c.says)
			}
		})
	}
}
