package service

import (
	"net/http"

	"cotail/internal/service/metrics"
)

func (s *Service) mountMetrics(mux *http.ServeMux) {
	mux.Handle("GET /metrics", metrics.Handler(s.Monitor, s.Registry))
}
