package service

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"

	"cotail/internal/service/metrics"
	"cotail/stream"
)

func (s *Service) mountMetrics(mux *http.ServeMux) {
	mux.Handle("GET /metrics", metrics.Handler(s, s.Registry))
	s.Registry.MustRegister(
		flagGauge("cotail_config_refused", "1 if the last reload was refused.",
			func() bool { return s.lastReload().refused }),
		flagGauge("cotail_config_needs_restart", "1 if a reload changed a key that only a restart applies.",
			func() bool { return len(s.lastReload().needRestart) > 0 }),
	)
}

// Stats returns the figures of this instance's pairs.
func (s *Service) Stats() stream.Stats { return s.Monitor.Stats() }

func flagGauge(name, help string, isSet func() bool) prometheus.Collector {
	return prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 {
		if isSet() {
			return 1
		}
		return 0
	})
}
