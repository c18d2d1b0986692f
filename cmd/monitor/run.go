package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/signal"
	"syscall"

	"go.uber.org/zap"

	"cotail/internal/config"
	"cotail/internal/service"
	"cotail/stream"
)

func init() {
	register("run", groupLive, "Run the service: prices or ticks from Kafka, estimates and alerts back to it.", &runCmd{})
}

type runCmd struct {
	brokersFlag
	Listen string `placeholder:"ADDR" help:"Where to serve the dashboard, health checks and metrics (default: 127.0.0.1:8080)."`
	logFlags
	Book config.BookFlags `embed:"" group:"Prices"`
	settingsFlags
}

func (*runCmd) Help() string {
	return `Reads prices from the topics that you name, and ready-made ticks from cotail.ticks. It
writes to cotail.estimates, cotail.books, cotail.alerts and cotail.rejected, and creates them if
need be. Its state is kept in cotail.state, so it can be stopped at any time, and several instances
share the work. It needs no config. SIGHUP reloads the config.

Example:

    monitor run --prices md.trades --x SPY --every 1m --positions positions.csv
    monitor run --brokers localhost:9092
    monitor run --config cotail.yaml`
}

func (c *runCmd) Run(ctx context.Context, con console) error {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP) // kept to the end, so that one cannot cut a shutdown short
	cfg, err := c.loadService()
	if err != nil {
		return err
	}
	// The service would find a fault in these only once it has reached Kafka.
	if _, err := service.PricesConfig(ctx, cfg); err != nil {
		return usageIfFlag(err)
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
	s := service.New(cfg, client, stream.NewMonitor(client, cfg.Engine), log)
	go c.reloadOn(ctx, hangups, s)
	if err := s.Run(ctx, listener); err != nil {
		return err
	}
	log.Info("stopped")
	return nil
}

// loadService reads the config, with the flags and the environment applied.
func (c *runCmd) loadService() (*config.Config, error) {
	cfg, err := c.load()
	if err != nil {
		return nil, err
	}
	if err := c.Book.Apply(cfg); err != nil {
		return nil, usageIfFlag(err)
	}
	cfg.HTTP, err = cfg.HTTP.Resolve(c.Listen)
	return cfg, usageIfFlag(err)
}

func (c *runCmd) reloadOn(ctx context.Context, signals <-chan os.Signal, s *service.Service) {
	for {
		select {
		case <-signals:
			s.Reload(c.loadService)
		case <-ctx.Done():
			return
		}
	}
}
