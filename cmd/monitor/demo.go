package main

import (
	"context"
	"fmt"
	"net"
	"time"

	"cotail/internal/config"
	"cotail/internal/service/demo"
)

func init() {
	register("demo", groupTry, "Watch the monitor at work, with nothing to set up.", &demoCmd{})
}

type demoCmd struct {
	Files    []string      `arg:"" optional:"" name:"file" help:"Price files to play (default: a simulated market)."`
	Listen   string        `placeholder:"ADDR" help:"Where to serve the dashboard (default: 127.0.0.1:8080, or a free port)."`
	Rate     rate          `placeholder:"TICKS_PER_SECOND" help:"How fast to play, over all pairs (default: 100, or files in 20 seconds)."`
	Duration time.Duration `placeholder:"30s" help:"Stop after this long (default: at Ctrl-C)."`

	Settings settingsFlags `embed:""`
	Input    inputFlags    `embed:""`
}

func (*demoCmd) Help() string {
	return `Runs a Kafka broker, a feed and the service in one process, with the dashboard.

Example:

    monitor demo
    monitor demo spy.csv tlt.csv`
}

func (c *demoCmd) Run(ctx context.Context, con console) error {
	cfg, err := c.Settings.load()
	if err != nil {
		return err
	}
	chosen := c.Listen != "" || cfg.HTTP.Listen != ""
	if cfg.HTTP, err = cfg.HTTP.Resolve(c.Listen); err != nil {
		return usageIfFlag(err)
	}
	opts := demo.Options{Config: cfg, Rate: float64(c.Rate), Out: con.out, Log: con.warnings()}
	if len(c.Files) > 0 {
		if opts.Pairs, err = c.Input.pairs(ctx, con, cfg, c.Files); err != nil {
			return err
		}
	}

	opts.Listener, err = net.Listen("tcp", cfg.HTTP.Listen)
	if err != nil && !chosen {
		con.notice("%s is taken, so the dashboard has another port", config.DefaultListen)
		opts.Listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	if c.Duration > 0 {
		// Not a deadline, which requests would inherit and fail on early.
		var stop context.CancelFunc
		ctx, stop = context.WithCancel(ctx)
		defer time.AfterFunc(c.Duration, stop).Stop()
	}
	return usageIfFlag(demo.Run(ctx, opts))
}
