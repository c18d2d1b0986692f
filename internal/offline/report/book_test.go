package report

import (
	"strings"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/internal/engine/book"
	"cotail/internal/offline/replay"
)

func TestReportOfABook(t *testing.T) {
	_, pairs := replayed(t, settings, market("y", 400, 0.6))
	first := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
	result := &replay.BookResult{
		BookJob: replay.BookJob{Name: "<b>", Settings: book.Settings{Config: settings.Config, X: "x", FalseAlarmEvery: 5000}},
		Latest:  &book.Estimate{X: "x", N: 300, Filled: 120},
	}
	var recorder BookRecorder
	check := func(wanted ...string) {
		t.Helper()
		var page strings.Builder
		if err := recorder.Report(result, pairs).Write(&page, ""); err != nil {
			t.Fatal(err)
		}
		for _, want := range wanted {
			if !strings.Contains(page.String(), want) {
				t.Errorf("the report lacks %q", want)
			}
		}
	}
	check("<h1>&lt;b&gt;</h1>", "only 120 of 300 ticks", "x/y", "a false alarm every 5,000 ticks")

	for day := range 10 {
		result.Latest = &book.Estimate{
			X: "x", Time: first.AddDate(0, 0, day), ES: 12_345, Members: []book.Member{{Symbol: "y", TDC: 0.4}},
			Contributions: []book.Contribution{{Symbol: "y", Value: 1e6, ES: 12_345}},
		}
		if err := recorder.Observe(result.Latest); err != nil {
			t.Fatal(err)
		}
	}
	result.Estimates, result.FirstEstimate = 10, first
	result.Rejected, result.FirstRejected = 2, "noon"
	result.Settings.Rules = []book.Rule{{Name: "limit", When: "book_es", Threshold: 1e4, Clear: 9e3}}
	result.Alerts = []alerts.Alert{{ID: "1", Book: "<b>", Rule: "limit", When: "book_es", State: alerts.Firing, Time: first, Threshold: new(1e4)}}
	check("From 2020-01-01 to 2020-01-10, this book of 1 member against x would have raised 1 alert.",
		"has passed its limit of 10,000", "It is now 12,345", "It rejected 2 rows", `aria-label="Shortfall, and the losses that came"`,
		"Where the shortfall comes from", `aria-label="Tail dependence on x, by member"`, "book_es above 10,000 for 1 tick; clears at 9,000")
}
