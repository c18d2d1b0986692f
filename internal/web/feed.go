package web

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"

	"cotail/internal/format/humanize"
	"cotail/internal/prices/health"
	"cotail/internal/web/view"
)

// partitionsListed is how many of the sources' partitions the page lists.
const partitionsListed = 100

type feedPage struct {
	Notices                    []string
	Problems                   []health.Problem
	Books, Sources, Partitions view.Table
	Search                     string
	Symbols                    view.Table
	Pager                      pager
}

// problemsOfFeed words the feed's problems as sentences. One that begins with a
// source's name keeps its case.
func problemsOfFeed(feed *health.Feed) []health.Problem {
	problems := feed.Problems()
	for i := range problems {
		p := &problems[i]
		if !strings.HasPrefix(p.Text, p.Subject+" ") {
			p.Text = strings.ToUpper(p.Text[:1]) + p.Text[1:]
		}
		p.Text += "."
	}
	return problems
}

func (d *Dashboard) feed(w io.Writer, r *http.Request) (int, error) {
	snap, query := d.snapshot(), r.URL.Query()
	if len(snap.books) == 0 {
		return http.StatusOK, d.write(w, "no feed", page{Title: "Feed"})
	}
	content := feedPage{
		Problems: snap.problems, Search: query.Get("q"),
		Books: snap.intervalTable(), Sources: sourceTable(snap.feed.Sources), Partitions: snap.partitionTable(),
	}
	for i := range snap.books {
		if b := &snap.books[i]; snap.isOld(b) {
			content.Notices = append(content.Notices, "Book "+b.Name+": "+snap.describeOld(b))
		}
	}
	var shown []symbolRow
	shown, content.Pager = paginate(snap.listSymbols(content.Search), query)
	content.Symbols = snap.symbolTable(shown, content.Search)
	return http.StatusOK, d.write(w, "feed", page{Title: "Feed", Tab: "feed", Content: content})
}

func (d *Dashboard) feedJSON(w io.Writer, _ *http.Request) (int, error) {
	feed := d.control.Feed()
	feed.Sources, feed.Books, feed.Symbols = orEmpty(feed.Sources), orEmpty(feed.Books), orEmpty(feed.Symbols)
	return http.StatusOK, json.NewEncoder(w).Encode(struct {
		Problems []health.Problem `json:"problems"`
		health.Feed
	}{orEmpty(feed.Problems()), feed})
}

// intervalTable says how far each book has come, and what it waits for.
func (s *snapshot) intervalTable() view.Table {
	t := view.Table{Cards: true, Columns: []view.Column{
		{Name: "Book", Wide: true}, {Name: "Closed up to"}, {Name: "Ticks", Numeric: true}, {Name: "Members", Numeric: true},
		{Name: "Open intervals", Numeric: true}, {Name: "Waiting for", Wide: true},
	}}
	for i := range s.books {
		b := &s.books[i]
		closed, ticks := view.Cell{Text: "none yet"}, view.Cell{Text: humanize.Count(b.status.Rows)}
		if !b.status.Closed.IsZero() {
			closed = view.Cell{Text: view.Time(b.status.Closed), Detail: s.age(b.status.Closed)}
		}
		if missed := b.status.Intervals - b.status.Rows; missed > 0 {
			ticks.Detail = humanize.Count(missed) + " with no price of X"
		}
		t.Rows = append(t.Rows, []view.Cell{
			{Text: b.Name, Link: bookPath(b.Name), Detail: b.X + ", every " + humanize.Duration(b.Every)},
			closed, ticks, {Text: humanize.Count(b.status.Members)}, {Text: humanize.Count(b.status.OpenIntervals)}, s.holdCell(b.status.Hold),
		})
	}
	return t
}

func (s *snapshot) holdCell(h *health.Hold) view.Cell {
	const named = 5
	if h == nil {
		return view.Cell{Text: "nothing"}
	}
	cell := view.Cell{
		Text:   strings.Join(h.Inputs[:min(len(h.Inputs), named)], ", "),
		Detail: fmt.Sprintf("the interval of %s, since %s", view.Time(h.Interval), s.age(h.Since)),
	}
	if more := len(h.Inputs) - named; more > 0 {
		cell.Text += " and " + humanize.Count(more) + " more"
	}
	if h.Overdue {
		cell.Notes = []string{"overdue"}
	}
	return cell
}

func sourceTable(sources []health.Source) view.Table {
	t := view.Table{Cards: true, Empty: "The sources have not been looked up yet.", Columns: []view.Column{
		{Name: "Source", Wide: true}, {Name: "Messages", Numeric: true}, {Name: "Prices", Numeric: true},
		{Name: "Unmatched", Numeric: true}, {Name: "Lag", Numeric: true}, {Name: "Rejected", Wide: true},
	}}
	for i := range sources {
		s := &sources[i]
		var lag int64
		for j := range s.Inputs {
			lag += s.Inputs[j].Lag
		}
		rejected := view.Cell{Text: cmp.Or(byReason(s.Rejected), "none")}
		if s.LastRejection != "" {
			rejected.Detail = "The latest: " + s.LastRejection
		}
		t.Rows = append(t.Rows, []view.Cell{
			{Text: s.Name, Detail: humanize.Counted(len(s.Topics), "topic") + ", " + humanize.Counted(len(s.Inputs), "partition")},
			{Text: humanize.Count(s.Messages)}, {Text: humanize.Count(s.Prices)}, {Text: humanize.Count(s.Unmatched)},
			{Text: humanize.Count(lag)}, rejected,
		})
	}
	return t
}

// byReason writes counts as "3 crossed, 1 zero".
func byReason(counts map[string]int64) string {
	var parts []string
	for _, reason := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, humanize.Count(counts[reason])+" "+strings.ReplaceAll(reason, "_", " "))
	}
	return strings.Join(parts, ", ")
}

// partitionTable lists first the partitions that hold something up.
func (s *snapshot) partitionTable() view.Table {
	holding := map[string]bool{}
	for i := range s.books {
		if h := s.books[i].status.Hold; h != nil && h.Overdue {
			for _, name := range h.Inputs {
				holding[name] = true
			}
		}
	}
	var inputs []health.Input
	for i := range s.feed.Sources {
		inputs = append(inputs, s.feed.Sources[i].Inputs...)
	}
	blocks := func(in *health.Input) bool { return in.Waiting != "" || holding[in.Name()] }
	slices.SortStableFunc(inputs, func(a, b health.Input) int {
		return cmp.Or(trueFirst(blocks(&a), blocks(&b)), trueFirst(a.Lost > 0, b.Lost > 0))
	})
	t := view.Table{
		Title: humanize.Counted(len(inputs), "partition"), Folded: true, Cards: true, Empty: "No partition is being read.",
		Columns: []view.Column{{Name: "Partition", Wide: true}, {Name: "State"}, {Name: "Messages", Numeric: true}, {Name: "Lag", Numeric: true}},
	}
	if len(inputs) > partitionsListed {
		t.Note = fmt.Sprintf("These are the first %d; api/feed has them all.", partitionsListed)
	}
	for i := range inputs[:min(len(inputs), partitionsListed)] {
		in := &inputs[i]
		name := view.Cell{Text: in.Name(), Detail: in.Waiting}
		if in.Lost > 0 {
			name.Notes = []string{humanize.Counted(in.Lost, "offset") + " deleted before being read"}
		}
		t.Rows = append(t.Rows, []view.Cell{
			name, partitionState(in, holding[in.Name()]), {Text: humanize.Count(in.Messages)}, {Text: humanize.Count(in.Lag)},
		})
	}
	return t
}

func partitionState(in *health.Input, holding bool) view.Cell {
	switch {
	case in.Waiting != "":
		return view.Cell{Text: "Waiting", Badge: view.Alarm}
	case holding:
		return view.Cell{Text: "Holds an interval open", Badge: view.Caution}
	case in.Paused:
		return view.Cell{Text: "Paused", Badge: view.Muted, Detail: "until slower ones catch up"}
	case in.Idle:
		return view.Cell{Text: "Idle", Badge: view.Muted, Detail: "no interval waits for it"}
	}
	return view.Cell{Text: "Reading", Badge: view.Calm}
}
