// Package metrics shows a running monitor to Prometheus. The figures are copied
// from the monitor at each scrape, so they cost a tick nothing, and a pair or
// partition that moves to another instance leaves no series behind.
package metrics

import (
	"net/http"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	dto "github.com/prometheus/client_model/go"

	"cotail/internal/prices/health"
	"cotail/stream"
)

// A Source is a running instance.
type Source interface {
	Stats() stream.Stats
	Ready() error
	Feed() health.Feed
	OwnFeed() health.Feed
}

// Handler serves the metrics of a monitor, of the process, and those in others.
func Handler(monitor Source, others prometheus.Gatherer) http.Handler {
	process := prometheus.NewRegistry()
	process.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	registered := prometheus.Gatherers{process, others}

	// The monitor's metrics bypass the registry, which would hash, check and sort
	// every series, and there may be 100,000.
	gather := func() ([]*dto.MetricFamily, error) {
		families, err := registered.Gather()
		stats, now := monitor.Stats(), time.Now()
		feed, own := monitor.Feed(), monitor.OwnFeed()
		families = slices.Concat(families,
			feedFamilies(&own, feed.Problems(), now),
			instanceFamilies(&stats, monitor.Ready() == nil),
			partitionFamilies(stats.Partitions, now),
			pairFamilies(stats.Pairs, now))
		return slices.DeleteFunc(families, func(f *dto.MetricFamily) bool { return len(f.Metric) == 0 }), err
	}
	return promhttp.HandlerFor(prometheus.GathererFunc(gather), promhttp.HandlerOpts{MaxRequestsInFlight: 4})
}
