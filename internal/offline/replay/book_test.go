package replay

import (
	"slices"
	"strings"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/internal/engine/book"
)

func TestOnlyJumpsUnderABookJumpAreCovered(t *testing.T) {
	alert := func(id, when string, state alerts.State, second int64) alerts.Alert {
		a := alerts.Alert{ID: id, When: when, State: state, Time: time.Unix(second, 0)}
		if strings.HasPrefix(when, "book") {
			a.Book = "desk"
		}
		return a
	}
	ofBook := []alerts.Alert{
		alert("limit", "book_es", alerts.Firing, 0),
		alert("jump", "book_jump", alerts.Firing, 2), alert("jump", "book_jump", alerts.Resolved, 5),
	}
	ofPairs := []alerts.Alert{
		alert("before", "tdc_jump", alerts.Firing, 1),
		alert("same tick", "tdc_jump", alerts.Firing, 2),
		alert("level", "mes", alerts.Firing, 3),
		alert("outlasts", "tdc_jump", alerts.Firing, 3),
		alert("before", "tdc_jump", alerts.Resolved, 4),
		alert("same tick", "tdc_jump", alerts.Resolved, 4),
		alert("after", "tdc_jump", alerts.Firing, 6),
	}
	own, covered := uncovered(ofBook, ofPairs)
	var ids []string
	for _, a := range own {
		ids = append(ids, a.ID)
	}
	if want := []string{"before", "level", "outlasts", "before", "after"}; covered != 1 || !slices.Equal(ids, want) {
		t.Errorf("%d covered, and %q left; want 1 and %q", covered, ids, want)
	}
}

func TestABookWarnsOfWhatItsFiguresLeaveOut(t *testing.T) {
	r := BookResult{
		BookJob:   BookJob{Name: "desk", Positions: []book.Position{{Symbol: "A"}}},
		Estimates: 100, Unpriced: map[string]int{"GONE": 100, "NEW": 40},
		Latest: &book.Estimate{X: "SPY", Stale: []string{"HALT"}, StaleShare: 0.25, ShortHistory: []string{"NEW"}},
	}
	got := strings.Join(r.Warnings(), "\n")
	for _, want := range []string{"no prices for GONE, ", "no prices for NEW on 40 ticks", "HALT, 25.0% of the exposure", "window of prices for NEW"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}

func TestALongListOfHoldingsKeepsItsEndsAndItsSum(t *testing.T) {
	e := &book.Estimate{ES: 100}
	for range 100 {
		e.Contributions = append(e.Contributions, book.Contribution{Symbol: "A", Value: 1000, ES: 1})
	}
	var out strings.Builder
	writeContributions(&out, e)
	if text := strings.Join(strings.Fields(out.String()), " "); strings.Count(text, " A ") != 30 || !strings.Contains(text, "70 others 70,000 70.0 70.0%") {
		t.Error(text)
	}
}
