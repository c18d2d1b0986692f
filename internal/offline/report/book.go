package report

import (
	"fmt"
	"math"
	"slices"

	"cotail/internal/engine/book"
	"cotail/internal/format/humanize"
	"cotail/internal/offline/replay"
	"cotail/internal/web/view"
	"cotail/internal/web/view/bookpage"
)

// listedHoldings keeps a file fit to mail.
const listedHoldings = 2000

// A BookRecorder keeps what the report of a book's replay needs of its estimates.
// The zero value is ready to use.
type BookRecorder struct{ history bookpage.History }

// Observe is for [replay.BookOptions].
func (rec *BookRecorder) Observe(e *book.Estimate) error {
	rec.history.Add(e)
	return nil
}

// Report is the dashboard's page of the book at its last tick, over the whole
// replay. Its pairs follow in a table.
func (rec *BookRecorder) Report(b *replay.BookResult, pairs []replay.Result) Report {
	episodes := view.Episodes(b.Alerts)
	r := Report{Kind: "Replay", Title: b.Name, Finding: bookFinding(b, episodes)}
	if b.Estimates > 0 {
		shown := bookpage.Book{Latest: b.Latest, History: &rec.history, Episodes: episodes, From: math.Inf(-1), MostListed: listedHoldings}
		r.Book = new(shown.Page())
		if b.Rejected > 0 {
			r.Book.Gaps = append(r.Book.Gaps, fmt.Sprintf("It rejected %s, the first at %s.", humanize.Counted(b.Rejected, "row"), b.FirstRejected))
		}
		r.Sections = append(r.Sections, view.Section{Title: "The book's alerts", Tables: []view.Table{bookAlerts(episodes)}})
	}

	sources, ofPairs := make([]source, len(pairs)), make([][]view.Episode, len(pairs))
	for i := range pairs {
		sources[i], ofPairs[i] = sourceOf(&pairs[i].Pair, pairs[i].Settings), view.Episodes(pairs[i].Alerts)
	}
	members := latestTable(pairs, ofPairs, nil)
	members.Note = estimateKey + " A replay without --book draws each pair's charts."
	last := dataAndSettings(sources)
	last.Tables[0].Folded = true
	last.Tables = append(last.Tables, bookRulesTable(b.Settings))
	r.Sections = append(r.Sections, view.Section{Title: "Its pairs", Tables: []view.Table{members}}, last)
	return r
}

func bookFinding(b *replay.BookResult, episodes []view.Episode) string {
	e := b.Latest
	if b.Estimates == 0 {
		return fmt.Sprintf("There is no estimate: the window has only %s of %s. Give more history, or a smaller --window.",
			humanize.Count(e.Filled), humanize.Counted(e.N, "tick"))
	}
	finding := fmt.Sprintf("From %s to %s, this book of %s against %s would have raised %s",
		humanize.Time(b.FirstEstimate), humanize.Time(e.Time), humanize.Counted(len(e.Members), "member"), e.X, humanize.Counted(len(episodes), "alert"))
	if byChance := float64(b.Estimates) * b.Settings.FalseAlarmRate(); byChance > 0 {
		finding += "; false alarms would account for about " + humanize.Figure(byChance, 1)
	}
	if len(e.Firing) == 0 {
		return finding + ". None is firing at the last tick, which the figures below are of."
	}
	return finding + ". The figures below are of the last tick."
}

func bookAlerts(episodes []view.Episode) view.Table {
	latest := slices.Clone(episodes[max(len(episodes)-listedAlone, 0):])
	slices.Reverse(latest)
	t := view.AlertTable(latest, nil)
	t.Title = ""
	if len(episodes) > listedAlone {
		t.Note = fmt.Sprintf("These are the last %d; replay --json prints them all.", listedAlone)
	}
	return t
}

func bookRulesTable(s book.Settings) view.Table {
	t := view.Table{Title: "The book's rules", Empty: "None.", Columns: []view.Column{{Name: "Rule"}, {Name: "Severity"}, {Name: "Fires on", Wide: true}}}
	for _, r := range s.RulesInForce() {
		t.Add(r.Name, string(r.Severity), bookCondition(r))
	}
	return t
}

func bookCondition(r book.Rule) string {
	if r.When == book.WhenJump {
		return "a jump in the members' tail dependence, with a false alarm every " + humanize.Counted(int64(r.FalseAlarmEvery), "tick")
	}
	side := "above"
	if r.Below {
		side = "below"
	}
	return fmt.Sprintf("%s %s %s for %s; clears at %s", r.When, side,
		book.FormatFigure(r.When, r.Threshold), humanize.Counted(max(r.ForTicks, 1), "tick"), book.FormatFigure(r.When, r.Clear))
}
