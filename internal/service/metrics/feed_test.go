package metrics

import (
	"maps"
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

	"cotail/internal/prices/health"
	"cotail/internal/testkit/testenv"
)

func (fixed) Feed() health.Feed    { return health.Feed{} }
func (fixed) OwnFeed() health.Feed { return health.Feed{} }

// fed has something in every metric of the feed.
type fed struct{ fixed }

func (f fed) Feed() health.Feed { return f.OwnFeed() }

func (fed) OwnFeed() health.Feed {
	now := time.Now()
	counts := health.Counts{Messages: 90, Unmatched: 4, Rejected: map[string]int64{"bad_time": 2}}
	return health.Feed{
		Sources: []health.Source{{Name: "md.*", Topics: []string{"md.a"}, Inputs: []health.Input{
			{Topic: "md.a", Partition: 3, Counts: counts, Lag: 7, Lost: 5, Idle: true},
		}}},
		Symbols: []health.Symbol{{Name: "NEW"}, {
			Name: "SPY", Price: 581.25, Time: now.Add(-3 * time.Second), Prices: 80, Late: 1,
			Skipped: map[string]int64{"crossed": 6}, Books: map[string]health.Usage{"desk": {Updates: 2.5, TooFine: true}},
		}},
		Books: []health.Book{{
			Name: "desk", X: "SPY", Members: 20, OpenIntervals: 2, Closed: now.Add(-time.Minute), Firing: 1, Unpriced: []string{"X"},
			VaR: new(81_000.0), ES: new(112_000.0), Hold: &health.Hold{Inputs: []string{"md.a/3"}, Since: now.Add(-9 * time.Second)},
		}},
	}
}

func TestFeedSeries(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		text := scrape(t, Handler(fed{}, prometheus.NewRegistry()))
		for series := range strings.Lines(`cotail_source_messages_total{input="md.a/3"} 90
cotail_source_unmatched_total{input="md.a/3"} 4
cotail_source_rejected_total{input="md.a/3",reason="bad_time"} 2
cotail_source_lost_total{input="md.a/3"} 5
cotail_source_lag_records{input="md.a/3"} 7
cotail_source_idle{input="md.a/3"} 1
cotail_symbol_price{symbol="SPY"} 581.25
cotail_symbol_price_age_seconds{symbol="SPY"} 3
cotail_symbol_prices_total{symbol="SPY"} 80
cotail_symbol_late_prices_total{symbol="SPY"} 1
cotail_symbol_skipped_prices_total{symbol="SPY",reason="crossed"} 6
cotail_symbol_updates_per_interval{book="desk",symbol="SPY"} 2.5
cotail_symbol_interval_too_fine{book="desk",symbol="SPY"} 1
cotail_book_var{book="desk"} 81000
cotail_book_es{book="desk"} 112000
cotail_book_alerts_firing{book="desk"} 1
cotail_book_members{book="desk"} 20
cotail_book_unpriced_holdings{book="desk"} 1
cotail_book_open_intervals{book="desk"} 2
cotail_book_closed_age_seconds{book="desk"} 60
cotail_book_held_seconds{book="desk",input="md.a/3"} 9
cotail_feed_problem{kind="too_fine",subject="desk"} 1
`) {
			if !strings.Contains(text, "\n"+series) {
				t.Errorf("missing: %s", series)
			}
		}
		if strings.Contains(text, `cotail_symbol_price{symbol="NEW"}`) {
			t.Error("a symbol with no valid price has one")
		}
	})
}

func TestFeedNamesFollowConventionsAndAreDocumented(t *testing.T) {
	all, without := families(t, fed{}), families(t, fixed{})
	maps.DeleteFunc(all, func(name string, _ *dto.MetricFamily) bool { return without[name] != nil })
	problems, err := promlint.NewWithMetricFamilies(slices.Collect(maps.Values(all))).Lint()
	if err != nil || len(problems) > 0 || len(all) == 0 {
		t.Errorf("promlint of %d families: %v, %v", len(all), problems, err)
	}
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "reference", "prices.md"))
	if err != nil {
		t.Fatal(err)
	}
	for name := range all {
		if !strings.Contains(string(page), "`"+name+"`") {
			t.Errorf("docs/reference/prices.md does not list %s", name)
		}
	}
}
