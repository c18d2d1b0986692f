package main

import (
	"context"
	"fmt"
	"net"

	"go.uber.org/zap"

	"cotail/internal/config"
	"cotail/internal/service"
	"cotail/stream"
)

func init() {
	register("run", groupLive, "Run the service: ticks from Kafka, estimates and alerts back to it.", &runCmd{})
}

type runCmd struct {
	brokersFlag
	Listen string `placeholder:"ADDR" help:"Where to serve the dashboard, health checks and metrics (default: 127.0.0.1:8080)."`
	logFlags
	settingsFlags
}

func (*runCmd) Help() string {
	return `Reads ticks from cotail.ticks and writes to cotail.estimates, cotail.alerts and cotail.rejected,
creating the topics that are missing. Its state is kept in cotail.state, so it can be stopped at any
time, and several instances share the work. It needs no config.

Example:

    monitor run --brokers localhost:9092
    monitor run --config cotail.yaml`
}

func (c *runCmd) Run(ctx context.Context, con console) error {
	cfg, err := c.load()
	if err != nil {
		return err
	}
	if cfg.HTTP, err = cfg.HTTP.Settle(c.Listen); err != nil {
		return blameFlag(err)
	}
	log := c.logger(con.err)
	client, err := c.connect(cfg, log)
	if err != nil {
		return err
	}
	defer client.Close()
	listener, err := net.Listen("tcp", cfg.HTTP.Listen)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}

	go service.PaceCollector(ctx)
	log.Info("listening", zap.Stringer("address", listener.Addr()))
	if err := service.New(cfg, client, stream.NewMonitor(client, cfg.Engine), log).Run(ctx, listener); err != nil {
		return err
	}
	log.Info("stopped")
	return nil
}

// brokersFlag is the flag of every command that reaches Kafka.
type brokersFlag struct {
	Brokers []string `placeholder:"HOST:PORT" help:"Kafka brokers (default: 127.0.0.1:9092)."`
}

func (f brokersFlag) connect(cfg *config.Config, log *zap.Logger) (*stream.Client, error) {
	kafka, err := service.StreamConfig(cfg, f.Brokers)
	if err != nil {
		return nil, blameFlag(err)
	}
	return stream.NewClient(kafka, log)
}
