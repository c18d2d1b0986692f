package web

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"cotail/internal/codec/price"
	"cotail/internal/prices/health"
)

// unreadSource is one whose mapping matches nothing.
func unreadSource(name string) health.Source {
	sample := &price.Sample{Message: `{"px":"<1>"}`, Fields: []price.SampleField{{Path: "px", Value: `"<1>"`}}}
	return health.Source{Name: name, Topics: []string{name}, Counts: health.Counts{Messages: 30, Unmatched: 30, Sample: sample}}
}

// liveFeed has a book whose symbols are all in good order.
func liveFeed(t *testing.T, symbols int) *fixture {
	t.Helper()
	f, now := newFixture(t), time.Now()
	f.addBook("b")
	f.feed.Books = []health.Book{{Name: "b", X: "S00000", Every: time.Minute, Closed: now, Intervals: 50, Rows: 50, Members: symbols - 1}}
	f.feed.Sources = []health.Source{{
		Name: "md", Topics: []string{"md"}, Counts: health.Counts{Messages: 900, Mapped: true},
		Inputs: []health.Input{{Topic: "md"}, {Topic: "md", Partition: 1, Idle: true}, {Topic: "md", Partition: 2, Paused: true}},
	}}
	for i := range symbols {
		f.feed.Symbols = append(f.feed.Symbols, health.Symbol{
			Name: fmt.Sprintf("S%05d", i), Price: 0.30000000000000004, Time: now.Add(-3 * time.Minute), Prices: 100,
			Books: map[string]health.Usage{"b": {Updates: 42.25}},
		})
	}
	return f
}

func inOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		_, rest, found := strings.Cut(text, part)
		if !found {
			t.Fatalf("no %q in what is left: %s", part, text)
		}
		text = rest
	}
}

func TestFeedPagePutsSymbolsWithAFaultFirst(t *testing.T) {
	f := liveFeed(t, 10_000)
	f.open("feed", 200, "No problem found", "1–100 of 10,000", "|0.3|", "3 min ago", "42.2")

	symbols := f.feed.Symbols[9000:]
	symbols[0].Price, symbols[0].Skipped = 0, map[string]int64{"one_sided": 7}
	symbols[1].Time = time.Now().Add(-time.Hour)
	symbols[2].Late = 50
	symbols[3].Books["b"] = health.Usage{Updates: 1, TooFine: true}
	inOrder(t, f.open("feed", 200).text, "Needs a look", "Symbols",
		"S09000|No valid price", "7 one sided", "S09001|Stale", "S09002|Often late", "S09003|Interval too fine", "S00000|Good")
	f.open("", 200, "too fine for S09003", "prices of S09002 came too late")

	if d := f.open("feed?q=s0+777", 200, "S00777", "S07779"); strings.Contains(d.text, "S00000|") {
		t.Errorf("the search lets other symbols pass: %s", d.text)
	}
	f.open("feed?q=<em>", 200, "No symbol's name contains “<em>”")
}

func TestFeedPageNamesThePartitionThatHoldsAnIntervalOpen(t *testing.T) {
	f := liveFeed(t, 2)
	f.feed.Sources[0].Inputs = append(f.feed.Sources[0].Inputs,
		health.Input{Topic: "md", Partition: 3, Lag: 12_345, Lost: 9}, health.Input{Topic: "md", Partition: 4, Waiting: "the registry is down"})
	f.feed.Books[0].Hold = &health.Hold{Interval: firstDay, Inputs: []string{"md/3"}, Since: time.Now().Add(-5 * time.Minute), Overdue: true}
	inOrder(t, f.open("feed", 200).text, "md is waiting", "Book b: the interval", "md/3|the interval of 2000-01-01, since 5 min ago|overdue",
		"5 partitions", "md/3|9 offsets deleted", "Holds an interval open", "12,345", "md/4|the registry is down|Waiting",
		"md/0|Reading", "md/1|Idle", "md/2|Paused")
}

func TestFeedAPI(t *testing.T) {
	f := newFixture(t)
	f.open("feed", 200, "No feed of prices")
	if got := f.get("api/feed", 200); got != `{"problems":[],"sources":[],"books":[],"symbols":[]}`+"\n" {
		t.Errorf("without books it gives %s", got)
	}

	f = liveFeed(t, 3)
	f.feed.Sources = append(f.feed.Sources, unreadSource("odd"))
	var got struct {
		Problems []health.Problem
		Symbols  []health.Symbol
	}
	if err := json.Unmarshal([]byte(f.get("api/feed", 200)), &got); err != nil {
		t.Fatal(err)
	}
	if len(got.Problems) != 1 || got.Problems[0].Kind != health.NoPrices || got.Problems[0].Sample == nil || len(got.Symbols) != 3 {
		t.Errorf("it gives %+v", got)
	}
}
