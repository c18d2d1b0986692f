package view

import (
	"math"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/internal/format/humanize"
	"cotail/internal/web/chart"
)

// An Episode is an alert from firing to resolved.
type Episode struct {
	alerts.Alert               // the firing message, or the resolved one if that is all there is
	End          *alerts.Alert // nil while it fires

	Withheld bool                // it fired during warm-up, and has yet to be published
	Latest   *estimators.Reading // its pair's, on a live page
}

// Episodes joins the messages of each alert, in the order of their first.
func Episodes(messages []alerts.Alert) []Episode {
	var episodes []Episode
	byID := map[string]int{}
	for i := range messages {
		a := &messages[i]
		at, known := byID[a.ID]
		if !known {
			at, byID[a.ID], episodes = len(episodes), len(episodes), append(episodes, Episode{Alert: *a})
		}
		if a.State == alerts.Resolved {
			episodes[at].End = a
		}
	}
	return episodes
}

// Title returns the alert's headline, or else the first sentence of its summary.
func (e *Episode) Title() string {
	headline, _ := e.sentences()
	first, size := utf8.DecodeRuneInString(headline)
	if size == 0 || e.beginsWithName(headline) {
		return headline
	}
	return string(unicode.ToUpper(first)) + headline[size:]
}

// beginsWithName reports whether text begins with a field's or a symbol's name,
// which keeps its case.
func (e *Episode) beginsWithName(text string) bool {
	word, _, _ := strings.Cut(text, " ")
	word = strings.TrimSuffix(word, "'s")
	return word == e.When || strings.HasPrefix(e.Pair, word+"/") || strings.HasSuffix(e.Pair, "/"+word)
}

// Particulars returns the rest of the summary.
func (e *Episode) Particulars() string {
	_, rest := e.sentences()
	return rest
}

func (e *Episode) sentences() (first, rest string) {
	if e.Headline != "" {
		return e.Headline, e.Detail()
	}
	first, rest, _ = strings.Cut(strings.TrimPrefix(e.Summary, e.Pair+": "), ". ")
	return strings.TrimSuffix(first, "."), rest
}

func (e *Episode) onset() time.Time {
	if e.Since.IsZero() {
		return e.Time
	}
	return e.Since
}

// Span marks the episode on a chart over time.
func (e *Episode) Span() chart.Span {
	s := chart.Span{
		Name: "Alert, from onset to resolution; ▼ is where it fired", Ink: chart.Red,
		From: chart.Seconds(e.onset()), Flag: math.NaN(), To: math.Inf(1),
	}
	if e.State == alerts.Firing {
		s.Flag = chart.Seconds(e.Time)
	}
	if e.End != nil {
		s.To = chart.Seconds(e.End.Time)
	}
	return s
}

// SeverityTone returns the colour of a firing alert.
func SeverityTone(s alerts.Severity) Tone {
	if s == alerts.Critical || s == alerts.Error {
		return Severe
	}
	return Alarm
}

// AlertTable lists episodes. With a link, which gives the address of an alert's
// pair or book, it has a column for that.
func AlertTable(episodes []Episode, link func(*Episode) string) Table {
	t := Table{Title: "Alerts", Cards: true, Empty: "No alerts."}
	if link != nil {
		t.Columns = []Column{{Name: "Pair", Wide: true}}
		if slices.ContainsFunc(episodes, func(e Episode) bool { return e.Book != "" }) {
			t.Columns[0].Name = "Book or pair"
		}
	}
	t.Columns = append(t.Columns,
		Column{Name: "State"}, Column{Name: "Fired"}, Column{Name: "Resolved"}, Column{Name: "What it said then", Wide: true})
	for i := range episodes {
		e := &episodes[i]
		var row []Cell
		if link != nil {
			row = []Cell{{Text: e.Pair, Link: link(e)}}
			if e.Book != "" {
				row[0].Detail = "book"
			}
		}
		state := Cell{Text: "Firing", Badge: SeverityTone(e.Severity), Detail: e.Rule + " · " + string(e.Severity)}
		fired, resolved := Cell{Text: humanize.Missing, Detail: "onset " + Time(e.onset())}, Cell{Text: "not yet"}
		what := Cell{Text: e.Title(), Detail: e.Particulars()}
		if e.State == alerts.Firing {
			fired.Text = Time(e.Time)
		}
		if e.Withheld {
			state.Notes = []string{"in warm-up, not yet sent"}
		}
		if now := e.Now(); now != "" {
			what.Notes = []string{"That was when it fired. " + now}
		}
		if e.End != nil {
			state.Text, state.Badge, resolved.Text = "Resolved", Muted, Time(e.End.Time)
			outcome := " Resolved: "
			if e.End.Withdrawn {
				state.Text, outcome = "Withdrawn", " Withdrawn, which is not an all-clear: "
			}
			what.Detail = strings.TrimSpace(what.Detail + outcome + e.End.Reason + ".")
		}
		t.Rows = append(t.Rows, append(row, state, fired, resolved, what))
	}
	return t
}
