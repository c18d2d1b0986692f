package pricefile

import (
	"fmt"
	"strings"

	"cotail/internal/marketdata/cell"
)

func (r *reader) guess(what, value, flag string) {
	r.Guesses = append(r.Guesses, Guess{what, value, flag})
}

// describe puts what was decided about the layout before the other guesses.
func (r *reader) describe() {
	later := r.Guesses
	r.Guesses = nil
	switch {
	case r.Sheet != "":
		r.guess("sheet", r.Sheet, "--sheet")
	case r.Parquet:
		r.guess("format", "Parquet", "")
	default:
		if r.source.Packing != "" {
			r.guess("packing", r.source.Packing, "")
		}
		r.guess("encoding", r.source.Encoding, "--encoding")
		r.guess("separator", nameOf(separatorNames, r.separator), "--separator")
	}
	if !r.Parquet {
		r.guess("header", r.describeHeader(), "--skip, --header-lines")
	}
	r.describeTimes()
	if r.symbol != none {
		r.guess("symbols", r.title(r.symbol), "--symbol-column")
	}
	var read, metrics, events, unread []string
	listed := map[string]bool{}
	list := func(titles []string, column int) []string {
		if title := r.title(column); !listed[title] {
			listed[title] = true
			return append(titles, title)
		}
		return titles
	}
	for _, b := range r.blocks {
		for _, value := range b.values {
			if value.metric {
				metrics = list(metrics, value.index)
			} else {
				read = list(read, value.index)
			}
		}
		for _, e := range b.events {
			events = list(events, e.index)
		}
	}
	for _, c := range r.numeric {
		unread = list(unread, c)
	}
	r.guess("values", List(read), "--column")
	if r.Lean != nil && r.Lean.DeciCents {
		r.guess("prices", "ten-thousandths, as Lean writes US equities", "")
	}
	if len(metrics) > 0 {
		r.guess("other metrics", List(metrics), "--x, --y")
	}
	if len(events) > 0 {
		r.guess("events", List(events), "--adjust")
	}
	if len(unread) > 0 {
		r.guess("not read", List(unread), "--column")
	}
	if !r.Parquet {
		r.guess("decimal mark", nameOf(markNames, r.mark), "--decimal")
	}
	r.Guesses = append(r.Guesses, later...)
}

func (r *reader) describeHeader() string {
	switch {
	case r.header.line == 0:
		return fmt.Sprintf("none; data from line %d", r.firstLine)
	case r.names.line == 0:
		return fmt.Sprintf("line %d; data from line %d", r.header.line, r.firstLine)
	}
	return fmt.Sprintf("line %d, with names on line %d; data from line %d", r.header.line, r.names.line, r.firstLine)
}

func (r *reader) describeTimes() {
	t := r.blocks[0].time
	if r.Untimed {
		r.guess("times", "none; the rows are numbered", "--time-column")
		return
	}
	var titles []string
	for _, c := range t.columns() {
		titles = append(titles, r.title(c))
	}
	where := strings.Join(titles, " and ")
	if len(r.blocks) > 1 {
		where += fmt.Sprintf(", one of %d columns of times", len(r.blocks))
	}
	r.guess("times", where, "--time-column")
	switch t.format.Notation {
	case cell.Unix:
		unit := strings.NewReplacer("1", "", "µ", "u").Replace(t.format.Unit.String())
		r.guess("time unit", "Unix time in "+unit, "--time-unit")
	case cell.Serial, cell.Serial1904:
		r.guess("time unit", "spreadsheet days", "--time-unit")
	case cell.TimeOfDay:
		r.guess("time unit", "time of day on "+When(t.format.Day, true)+", the date in the file's name", "--time-unit")
	case cell.Digits:
		r.guess("time unit", "dates in digits, such as "+t.example, "--time-unit, --date-order")
	case cell.Calendar:
		if !showsOrder(t) {
			r.guess("date order", fmt.Sprintf("%s, such as %s", t.format.Order, printable(t.example)), "--date-order")
		}
	}
	if at := r.Series[0].BarTime; at != "" && (at == BarEnd || !r.Series[0].Daily) {
		r.guess("bar time", "the "+string(at)+" of each bar", "--bar-time")
	}
	switch first := r.Series[0]; {
	case r.format.zone != nil:
		r.guess("time zone", r.format.zone.String(), "--timezone")
	case first.Daily:
	case first.Zoned:
		r.guess("time zone", "as written", "--timezone")
	default:
		r.guess("time zone", "none written; taken as UTC", "--timezone")
	}
}

// showsOrder reports whether a column's dates cannot have day and month confused.
func showsOrder(t timeColumn) bool {
	return t.format.Notation != cell.Calendar || t.year != none || cell.NamesMonth(t.example) ||
		cell.IsDigits(t.example[:min(4, len(t.example))])
}

func nameOf[T comparable](names map[string]T, value T) string {
	for name, v := range names {
		if v == value {
			return name
		}
	}
	return fmt.Sprint(value)
}
