package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"cotail/internal/config"
)

func init() {
	register("health", groupLive, "Ask a running service whether it is ready.", &healthCmd{})
}

type healthCmd struct {
	Address string `arg:"" optional:"" help:"Where the service listens (default: 127.0.0.1:8080)."`
}

func (*healthCmd) Help() string {
	return `Exits 0 if /readyz says that the service is processing ticks, and otherwise 1 with the reason.
It is the health check of a container that has no shell or curl.

Example:

    monitor health 127.0.0.1:8080`
}

func (c *healthCmd) Run(ctx context.Context, con console) error {
	address := cmp.Or(c.Address, config.DefaultListen)
	ctx, cancel := context.WithTimeout(ctx, 4*time.Second)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+address+"/readyz", nil)
	if _, _, notAddress := net.SplitHostPort(address); notAddress != nil || err != nil || request.URL.Host != address {
		return usageError{fmt.Errorf("%q is not a host and port; write it as %s", address, config.DefaultListen)}
	}
	// A proxy set for the alert channels is not the way to the service.
	response, err := (&http.Client{Transport: &http.Transport{DisableKeepAlives: true}}).Do(request)
	if err != nil {
		return fmt.Errorf(`no answer from %s: %w; is that the --listen address of "monitor run"?`, address, errors.Unwrap(err))
	}
	defer func() { _ = response.Body.Close() }()

	switch response.StatusCode {
	case http.StatusOK:
		fmt.Fprintln(con.out, "ready")
		return nil
	case http.StatusServiceUnavailable:
		reason, _ := io.ReadAll(io.LimitReader(response.Body, 500)) // the status is the answer
		return fmt.Errorf("%s: %s", address, cmp.Or(strings.Join(strings.Fields(string(reason)), " "), "not ready"))
	default:
		return fmt.Errorf(`%s answers /readyz with %s; is that the --listen address of "monitor run"?`, address, response.Status)
	}
}
