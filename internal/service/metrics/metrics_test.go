package metrics

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/internal/testkit/testenv"
	"cotail/stream"
)

type fixed struct {
	stats    stream.Stats
	notReady error
}

func (f fixed) Ready() error { return f.notReady }

func (f fixed) Stats() stream.Stats {
	f.stats.Pairs = slices.Clone(f.stats.Pairs)
	return f.stats
}

func estimated(pair string) stream.PairStatus {
	return stream.PairStatus{Pair: pair, Arrived: time.Now().Add(-3 * time.Second), Status: engine.Status{
		Filled: 1000, Window: 1000, Breaches: engine.Breaches{Forecasts: 550, Count: 7, Expected: 5.5}, Detector: 0.25,
		Reading: &estimators.Reading{Estimate: estimators.Estimate{
			Alpha: 3.1415926535897, TDC: 0.4142135623731, TDCLo: 0.3010299956639, TDCHi: 0.5772156649015,
			TDCEmpirical: 0.44, VaRX: 0.0271828182845, ESX: 0.0398942280401, MES: -0.0069314718056,
		}},
	}}
}

// busy returns a monitor with something in every metric.
func busy() fixed {
	wild := estimated("btc/eth")
	wild.Status.Reading.MES, wild.Status.Reading.Flags = math.NaN(), estimators.InfiniteMean|estimators.Outlier
	wild.Status.Firing = []alerts.Alert{{Rule: "jump", Severity: "critical"}}
	wild.Status.Withheld = []alerts.Alert{{Rule: "high", Severity: "info"}}
	now := time.Now()
	return fixed{stats: stream.Stats{
		Ticks: 900, Estimates: 800, Checkpoints: 7, DamagedCheckpoints: 1, LostTicks: 60, Rebalances: 4, SplitPairs: 5,
		Rejected: map[string]uint64{"late": 11, "future": 0},
		Alerts:   map[stream.AlertKind]uint64{{Rule: "jump", State: "firing"}: 2},
		Latency:  stream.Histogram{Count: 900, Sum: 4.5, Buckets: map[float64]uint64{0.01: 890, 0.001: 100}},
		Partitions: []stream.PartitionStats{
			{
				Partition: 3, Lag: 42, Unsaved: 17, CaughtUp: now.Add(-time.Minute), Checkpointed: now.Add(-8 * time.Second),
				CheckpointBytes: 34_000, CheckpointTook: 5 * time.Millisecond, RestoreTook: 20 * time.Millisecond,
			},
			{Partition: 4},
		},
		Pairs: []stream.PairStatus{estimated("spy/tlt"), wild, {Pair: "new/pair", Status: engine.Status{Filled: 100, Window: 400}}},
	}}
}

func scrape(tb testing.TB, handler http.Handler) string {
	tb.Helper()
	response := httptest.NewRecorder()
	handler.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	if response.Code != http.StatusOK {
		tb.Fatalf("status %d: %s", response.Code, response.Body)
	}
	return response.Body.String()
}

func families(t *testing.T, monitor Source) map[string]*dto.MetricFamily {
	t.Helper()
	parser := expfmt.NewTextParser(model.LegacyValidation)
	parsed, err := parser.TextToMetricFamilies(strings.NewReader(scrape(t, Handler(monitor, prometheus.NewRegistry()))))
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

func TestSeries(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // the clock stands still, so ages are exact
		others := prometheus.NewRegistry()
		others.MustRegister(prometheus.NewCounter(prometheus.CounterOpts{Name: "another_total"}))
		text := scrape(t, Handler(busy(), others))
		for series := range strings.Lines(`another_total 0
cotail_ready 1
cotail_partitions 2
cotail_pairs 3
cotail_split_pairs 5
cotail_ticks_total 900
cotail_estimates_total 800
cotail_rejected_ticks_total{reason="future"} 0
cotail_rejected_ticks_total{reason="late"} 11
cotail_alerts_total{rule="jump",state="firing"} 2
cotail_kafka_throttled_seconds_total 0
cotail_lost_ticks_total 60
cotail_checkpoints_total 7
cotail_damaged_checkpoints_total 1
cotail_rebalances_total 4
cotail_tick_latency_seconds_bucket{le="0.001"} 100
cotail_tick_latency_seconds_bucket{le="0.01"} 890
cotail_tick_latency_seconds_bucket{le="+Inf"} 900
cotail_tick_latency_seconds_sum 4.5
cotail_lag_records{partition="3"} 42
cotail_caught_up_age_seconds{partition="3"} 60
cotail_unsaved_records{partition="3"} 17
cotail_checkpoint_age_seconds{partition="3"} 8
cotail_checkpoint_bytes{partition="3"} 34000
cotail_checkpoint_duration_seconds{partition="3"} 0.005
cotail_restore_duration_seconds{partition="3"} 0.02
cotail_pair_last_tick_age_seconds{pair="spy/tlt"} 3
cotail_pair_window_fill_ratio{pair="new/pair"} 0.25
cotail_pair_detector_ratio{pair="spy/tlt"} 0.25
cotail_pair_var_breaches{pair="spy/tlt"} 7
cotail_pair_var_breaches_expected{pair="spy/tlt"} 5.5
cotail_pair_alpha{pair="spy/tlt"} 3.1415926535897
cotail_pair_tdc{pair="spy/tlt"} 0.4142135623731
cotail_pair_mes{pair="spy/tlt"} -0.0069314718056
cotail_pair_firing{pair="btc/eth",rule="jump",severity="critical"} 1
cotail_pair_firing_since_warm_up{pair="btc/eth",rule="high",severity="info"} 1
cotail_pair_flag{flag="infinite_mean",pair="btc/eth"} 1
cotail_pair_flag{flag="outlier",pair="btc/eth"} 1
`) {
			if !strings.Contains(text, "\n"+series) {
				t.Errorf("missing: %s", series)
			}
		}
		for _, unknown := range []string{
			`cotail_pair_mes{pair="btc/eth"}`, `cotail_pair_tdc{pair="new/pair"}`, `cotail_checkpoint_age_seconds{partition="4"}`,
		} {
			if strings.Contains(text, unknown) {
				t.Errorf("%s has no value, and should have no series", unknown)
			}
		}
	})
}

func TestBeforeKafkaAnswers(t *testing.T) {
	got := families(t, fixed{notReady: errors.New("joining the consumer group")})
	if ready := got["cotail_ready"].GetMetric()[0].GetGauge().GetValue(); ready != 0 {
		t.Errorf("cotail_ready is %v", ready)
	}
	if got["go_goroutines"] == nil {
		t.Error("the runtime's metrics are missing")
	}
}

func TestAPairsNameStaysText(t *testing.T) {
	name := "a\"} 1\ncotail_ready{x=\"\\/€"
	series := families(t, fixed{stats: stream.Stats{Pairs: []stream.PairStatus{estimated(name)}}})["cotail_pair_tdc"].GetMetric()
	if len(series) != 1 || series[0].GetLabel()[0].GetValue() != name {
		t.Errorf("got %v", series)
	}
}

func TestNamesFollowConventionsAndAreDocumented(t *testing.T) {
	all := families(t, busy())
	maps.DeleteFunc(all, func(name string, _ *dto.MetricFamily) bool { return !strings.HasPrefix(name, prefix) })
	problems, err := promlint.NewWithMetricFamilies(slices.Collect(maps.Values(all))).Lint()
	if err != nil || len(problems) > 0 {
		t.Errorf("promlint: %v, %v", problems, err)
	}
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "reference", "operations.md"))
	if err != nil {
		t.Fatal(err)
	}
	for name := range all {
		if !strings.Contains(string(page), "`"+name+"`") {
			t.Errorf("docs/reference/operations.md does not list %s", name)
		}
	}
}

func BenchmarkScrape10000Pairs(b *testing.B) {
	var monitor fixed
	for i := range 10_000 {
		monitor.stats.Pairs = append(monitor.stats.Pairs, estimated(fmt.Sprintf("index/stock%d", i*7919%10_000)))
	}
	handler := Handler(monitor, prometheus.NewRegistry())
	var size int
	for b.Loop() {
		size = len(scrape(b, handler))
	}
	b.ReportMetric(float64(size)/1e6, "MB/scrape")
}
