package web

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"cotail/internal/format/humanize"
	"cotail/internal/kafka/command"
	"cotail/internal/notify/mute"
	"cotail/internal/web/view"
)

type mutesPage struct {
	Writable bool
	Form     muteForm
	Active   view.Table
	Record   view.Table
	Pager    pager
}

func (d *Dashboard) mutes(w io.Writer, r *http.Request) (int, error) {
	return http.StatusOK, d.writeMutes(w, r, muteForm{Pattern: r.URL.Query().Get("pattern")}, "")
}

// writeMutes writes the page, and above it why a form was refused, if it was.
func (d *Dashboard) writeMutes(w io.Writer, r *http.Request, form muteForm, refusal string) error {
	snap := d.snapshot()
	content := mutesPage{Writable: snap.Writable, Form: form, Active: snap.muteTable(rowsPerPage)}
	var shown []action
	shown, content.Pager = paginate(snap.actions(), r.URL.Query())
	content.Record = actionTable(shown)
	return d.write(w, "mutes", page{Title: "Mutes", Tab: "mutes", Refusal: refusal, Content: content})
}

func (d *Dashboard) mutesJSON(w io.Writer, _ *http.Request) (int, error) {
	return writeJSON(w, d.control.Operations().Mutes.Active(time.Now()))
}

// muteTable lists at most limit active mutes, the newest first.
func (s *snapshot) muteTable(limit int) view.Table {
	t := view.Table{Cards: true, Empty: "Nothing is muted.", Columns: []view.Column{
		{Name: "Pattern", Wide: true}, {Name: "Until"}, {Name: "Since"}, {Name: "By", Wide: true},
	}}
	if s.Writable {
		t.Columns = append(t.Columns, view.Column{Numeric: true})
	}
	if len(s.activeMutes) > limit {
		t.Note = fmt.Sprintf("The latest %d of %s.", limit, humanize.Count(len(s.activeMutes)))
	}
	for _, m := range slices.Backward(s.activeMutes[max(len(s.activeMutes)-limit, 0):]) {
		row := []view.Cell{
			{Text: m.Pattern.String(), Detail: s.reach(m)},
			{Text: view.Time(m.Until), Detail: humanize.Span(m.Until.Sub(s.taken).Seconds()) + " left"},
			{Text: view.Time(m.From)},
			{Text: m.By, Detail: m.Comment},
		}
		if s.Writable {
			row = append(row, view.Cell{Text: "Unmute", Post: "mutes?unmute=" + url.QueryEscape(m.Pattern.String())})
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// reach says what a mute matches, which shows up a mistyped pattern.
func (s *snapshot) reach(m mute.Mute) string {
	books, pairs, firing := 0, 0, 0
	for i := range s.books {
		if b := &s.books[i]; m.Pattern.Match(b.Name) {
			books++
			firing += min(len(b.firing), 1)
		}
	}
	for i := range s.pairs {
		if name := s.pairs[i].Pair; m.Pattern.Match(name) {
			pairs++
			firing += min(len(s.firing[name]), 1)
		}
	}
	var matched []string
	if books > 0 {
		matched = append(matched, humanize.Counted(books, "book"))
	}
	if pairs > 0 {
		matched = append(matched, humanize.Counted(pairs, "pair"))
	}
	if matched == nil {
		return "matches no pair or book"
	}
	return fmt.Sprintf("matches %s, %s firing", strings.Join(matched, " and "), humanize.Count(firing))
}

// mutePath returns the address of the form that mutes one pair or book. A ? stands in for
// any character of the name that a pattern would take for more than itself.
func mutePath(pair string) string {
	pattern := strings.ReplaceAll(pair, "*", "?")
	if rest, ok := strings.CutPrefix(pattern, "!"); ok {
		pattern = "?" + rest
	}
	return "mutes?pattern=" + url.QueryEscape(pattern)
}

// An action is a line of the record of what operators have done.
type action struct {
	time                 time.Time
	verb, target, effect string
	by, comment          string
}

// actions returns the record, the newest first.
func (s *snapshot) actions() []action {
	var all []action
	for _, m := range s.Mutes {
		muted := action{time: m.From, verb: "Mute", target: m.Pattern.String(), by: m.By, comment: m.Comment}
		if m.EndedBy == "" {
			muted.effect = "until " + view.Time(m.Until)
		} else {
			all = append(all, action{time: m.Until, verb: "End of mute", target: muted.target, by: m.EndedBy})
		}
		all = append(all, muted)
	}
	for _, c := range s.Commands {
		a := action{time: c.Issued, verb: "Reset", target: c.Pair, by: c.By, comment: c.Comment}
		if c.Action == command.Retire {
			a.verb = "Retire"
		}
		a.effect = fmt.Sprintf("%s forgotten and %s closed, on partition %d",
			humanize.Counted(c.Ticks, "tick"), humanize.Counted(c.Alerts, "alert"), c.Partition)
		all = append(all, a)
	}
	// A mute that replaces another comes at the same time as the other's end.
	slices.SortStableFunc(all, func(a, b action) int { return cmp.Or(b.time.Compare(a.time), cmp.Compare(b.verb, a.verb)) })
	return all
}

func actionTable(actions []action) view.Table {
	t := view.Table{Cards: true, Empty: "No one has muted, reset or retired a pair.", Columns: []view.Column{
		{Name: "Time"}, {Name: "Action"}, {Name: "Of", Wide: true}, {Name: "By", Wide: true},
	}}
	for _, a := range actions {
		t.Rows = append(t.Rows, []view.Cell{
			{Text: view.Time(a.time)}, {Text: a.verb}, {Text: a.target, Detail: a.effect}, {Text: a.by, Detail: a.comment},
		})
	}
	return t
}
