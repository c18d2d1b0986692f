package engine_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/internal/marketdata"
	"cotail/internal/testkit/testenv"
	"cotail/window"
)

// replayMarket steps through the real history of a pair such as "spy/tlt".
func replayMarket(t *testing.T, pair string, c estimators.Config, each func(engine.Output)) {
	t.Helper()
	x, y, _ := strings.Cut(pair, "/")
	files := []string{testenv.Shared(t, "data", "history", x+".csv"), testenv.Shared(t, "data", "history", y+".csv")}
	h, err := marketdata.Load(t.Context(), files, marketdata.Options{})
	must(t, err)
	pairs, err := h.Pairs()
	must(t, err)
	e, err := engine.New(pair, engine.Settings{Config: c, FalseAlarmEvery: 5000})
	must(t, err)
	for i, at := range pairs[0].Times {
		out, err := e.Step(engine.Tick{Time: time.Unix(0, at), X: pairs[0].X[i], Y: pairs[0].Y[i]})
		must(t, err)
		each(out)
	}
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func TestEstimatesMatchTheReference(t *testing.T) {
	paper := estimators.DefaultConfig(500)
	paper.KAlpha, paper.Margins, paper.Filter = 100, estimators.Raw, window.NoFilter
	paper.Tails = window.Tails{X: window.Abs, Y: window.Abs}
	known := estimators.DefaultConfig(250)
	known.Alpha, known.P, known.Tails = 3, 0.001, window.Tails{X: window.Upper, Y: window.Upper}

	for name, c := range map[string]estimators.Config{"default": estimators.DefaultConfig(1000), "paper": paper, "known-alpha": known} {
		t.Run(name, func(t *testing.T) {
			text, err := os.ReadFile(testenv.Shared(t, "golden", "estimates-"+name+".csv"))
			must(t, err)
			rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
			must(t, err)
			header, rows := rows[0], rows[1:]

			var got []map[string]any
			count := 0
			replayMarket(t, "sp500/nasdaq", c, func(out engine.Output) {
				if out.Reading == nil {
					return
				}
				if count%50 == 0 {
					var message map[string]any
					must(t, json.Unmarshal(out.Reading.AppendJSON(nil), &message))
					got = append(got, message)
				}
				count++
			})
			if len(got) != len(rows) {
				t.Fatalf("got %d estimates, want %d", len(got), len(rows))
			}
			for i, row := range rows {
				if got[i]["time"] != row[0] {
					t.Fatalf("estimate %d is at %v, want %s", i, got[i]["time"], row[0])
				}
				for j := 1; j < len(row); j++ {
					want, err := strconv.ParseFloat(row[j], 64)
					must(t, err)
					if v, ok := got[i][header[j]].(float64); !ok || math.Abs(v-want) > 1e-8*math.Abs(want) {
						t.Errorf("%s: %s = %v, want %v", row[0], header[j], got[i][header[j]], want)
					}
				}
			}
		})
	}
}

func TestDefaultsFireOnKnownEpisodes(t *testing.T) {
	for _, episode := range []struct{ pair, from, to string }{
		{"spy/tlt", "2022-01-01", "2022-06-30"}, // bonds stop hedging stocks
		{"spy/btc", "2020-01-01", "2020-12-31"},
		{"xlf-hourly/xlk-hourly", "2020-02-20", "2020-03-06"},
	} {
		var days []string
		replayMarket(t, episode.pair, estimators.DefaultConfig(1000), func(out engine.Output) {
			for _, a := range out.Alerts {
				if a.State == alerts.Firing {
					days = append(days, a.Time.Format(time.DateOnly))
				}
			}
		})
		if !slices.ContainsFunc(days, func(day string) bool { return day >= episode.from && day <= episode.to }) {
			t.Errorf("%s fired on %v, and not from %s to %s", episode.pair, days, episode.from, episode.to)
		}
	}
}
