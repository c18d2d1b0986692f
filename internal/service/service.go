// Package service puts the running monitor together: the Kafka pipeline, the
// alert channels, and the HTTP server with its health checks, metrics and
// dashboard.
package service

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"cotail/internal/config"
	"cotail/internal/kafka"
	"cotail/internal/notify"
	"cotail/internal/prices"
	"cotail/internal/web"
	"cotail/stream"
)

const shutdownTimeout = 2 * time.Second

// A Service is one instance.
type Service struct {
	Config   *config.Config // as at the start; see onReload
	Log      *zap.Logger
	Client   *stream.Client
	Kafka    *kafka.Client // the same connection as Client
	Monitor  *stream.Monitor
	Notifier *notify.Notifier
	Registry *prometheus.Registry

	reloads reloads
	prices  atomic.Pointer[prices.Pipeline] // nil without books
}

// New returns a service that runs monitor, which must be on client.
func New(cfg *config.Config, client *stream.Client, monitor *stream.Monitor, log *zap.Logger) *Service {
	s := &Service{
		Config: cfg, Log: log, Client: client, Kafka: kafka.ClientOf(client),
		Monitor: monitor, Registry: prometheus.NewRegistry(),
	}
	s.Notifier = notify.New(s.Kafka, s.Kafka.Topics().Alerts, nil, log)
	s.reloads.current.Store(cfg)
	s.reloads.parts = []reloadFunc{s.reloadPairs}
	return s
}

// Run serves HTTP on listener and processes ticks, until ctx ends or a part
// fails. It returns once every part has stopped; a stop by ctx is no error.
func (s *Service) Run(ctx context.Context, listener net.Listener) error {
	if err := s.prepareNotifier(); err != nil {
		return errors.Join(err, listener.Close())
	}
	tasks, running := errgroup.WithContext(ctx)

	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", s.ready)
	s.mountMetrics(mux)
	s.mountDashboard(running, tasks, mux)
	tasks.Go(func() error { return s.serve(running, listener, mux) })
	tasks.Go(func() error { return s.logFalseAlarms(running) })

	// HTTP is up before Kafka is reached, so that /readyz can say what is wrong.
	tasks.Go(func() error {
		if err := s.Client.CreateTopics(running); err != nil {
			return err
		}
		if err := s.startNotifying(running, tasks); err != nil {
			return err
		}
		if err := s.startPrices(running, tasks); err != nil {
			return err
		}
		return s.Monitor.Run(running)
	})
	if err := tasks.Wait(); ctx.Err() == nil {
		return err
	}
	return nil
}

func (s *Service) ready(w http.ResponseWriter, _ *http.Request) {
	if err := s.Ready(); err != nil {
		http.Error(w, "not ready: "+err.Error(), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ready")
}

// access says who may use the server, by the config in force.
func (s *Service) access() web.Access {
	h := s.currentConfig().HTTP
	h.Listen = s.Config.HTTP.Listen
	return web.Access{Secrets: h.Secrets(), AllowsHost: h.AllowsHost, WritePassword: h.WritePassword, PublicURL: h.PublicURL}
}

func (s *Service) serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := web.NewServer(handler, s.access, s.Log)
	server.BaseContext = func(net.Listener) context.Context { return ctx } // ends live pages' requests
	stopped := make(chan error, 1)
	go func() { stopped <- server.Serve(listener) }()
	select {
	case err := <-stopped:
		return errors.Join(err, server.Close())
	case <-ctx.Done():
	}
	draining, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownTimeout)
	defer cancel()
	if server.Shutdown(draining) != nil {
		_ = server.Close() // a client that will not finish is cut off
	}
	if err := <-stopped; !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
