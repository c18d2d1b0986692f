package pricefile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/label"
	"cotail/internal/marketdata/table"
)

// none stands for a column that the table does not have.
const none = -1

// layout says which lines and columns of a table hold what.
type layout struct {
	separator table.Separator
	above     []row // titles and header
	body      []row // the sample's rows that have a time
	quoted    bool  // some of them have quotation marks
	firstLine int   // of the body
	width     int   // columns that a row may fill

	header  row           // the line that names the columns; line 0 if there is none
	names   row           // a second line that names their instruments
	labels  []label.Label // one for each column
	numeric []int         // columns that could hold values

	blocks           []block
	symbol           int   // the column that names each row's series
	symbolCandidates []int // columns to try as the symbol if times repeat
	byRoot           bool  // the symbols are contracts, and those of one future make a series
	events           []eventColumn
	mark             cell.DecimalMark
}

// block is a column of times and the values that go by it. Most tables are one
// block; some set several histories side by side, each with its own dates.
type block struct {
	time   timeColumn
	values []valueColumn
	events []eventColumn
}

// infer works out the layout from a sample.
func (r *reader) infer() error {
	rows, err := r.sample()
	if err != nil {
		return err
	}
	if err := r.useLeanLayout(rows); err != nil {
		return err
	}
	times, err := r.findTimes(rows)
	if errors.Is(err, ErrNoTable) && r.format.AllowUntimed {
		if sample, ok := findPlainSample(rows); ok {
			return r.inferUntimed(rows, sample)
		}
	}
	if err != nil {
		return err
	}
	if err := r.checkMilliseconds(&times[0], rows); err != nil {
		return err
	}
	if err := r.findBody(rows, times[0]); err != nil {
		return err
	}
	if err := r.findHeader(times); err != nil {
		return err
	}
	for i := range times {
		r.findClock(&times[i])
	}
	if err := r.findSymbol(times); err != nil {
		return err
	}
	r.numeric = slices.DeleteFunc(r.numeric, func(c int) bool { return c == r.symbol || isTimeColumn(times, c) })
	r.findEvents(times[0].date)
	values, err := r.findValues(times[0].date)
	if err != nil {
		return err
	}
	r.divide(times, values)
	return nil
}

// divide gives each column of values and events to the column of times before it.
func (r *reader) divide(times []timeColumn, values []valueColumn) {
	others := slices.DeleteFunc(slices.Clone(times[1:]), func(t timeColumn) bool {
		return slices.ContainsFunc(r.events, func(e eventColumn) bool { return e.index == t.date }) // dates of expiry
	})
	r.blocks = []block{{time: times[0]}}
	for i, value := range values {
		for _, t := range others {
			if i > 0 && values[i-1].index < t.date && t.date < value.index && len(r.format.columns) == 0 {
				r.blocks = append(r.blocks, block{time: t})
				break
			}
		}
		last := &r.blocks[len(r.blocks)-1]
		last.values = append(last.values, value)
	}
	for _, e := range r.events {
		b := len(r.blocks) - 1
		for b > 0 && r.blocks[b].time.date > e.index {
			b--
		}
		r.blocks[b].events = append(r.blocks[b].events, e)
	}
}

// findBody splits the sample at its first row with a time and a number.
func (r *reader) findBody(rows []row, t timeColumn) error {
	start := slices.IndexFunc(rows, func(row row) bool { return t.isIn(row) && row.hasNumberBeside(t.date) })
	if start < 0 {
		first := rows[max(0, slices.IndexFunc(rows, t.isIn))]
		return r.lineErrorf(first.line, "%w beside the time in %s; check --separator", ErrNoTable, first.quote())
	}
	// A date and a number above the header are a title.
	for i := start + 1; i < min(start+3, len(rows)-1); i++ {
		if label.Parse(rows[i].at(t.date)).Is(label.Time) && !hasTimeLabel(rows[:start], t.date) && t.isIn(rows[i+1]) {
			start = i + 1
		}
	}
	// The first rows may lack a value or have a bad one. A note such as
	// "Exported, 2024-05-01" has a word where they have none.
	startsWithText := func(row row) bool { return t.date > 0 && cell.Classify(row.at(0)) == cell.Text }
	for start > 0 && t.isIn(rows[start-1]) && startsWithText(rows[start-1]) == startsWithText(rows[start]) {
		start--
	}
	r.firstLine = rows[start].line
	r.above = slices.DeleteFunc(slices.Clone(rows[:start]), t.isIn)
	for _, row := range rows[start:] {
		if t.isIn(row) {
			r.body = append(r.body, row)
			r.quoted = r.quoted || row.quoted
		}
	}
	return nil
}

// findSymbol looks for the column of a long table that holds the symbols.
func (r *reader) findSymbol(times []timeColumn) (err error) {
	r.symbol = none
	if name := r.format.symbolColumn; name != "" {
		if name != "none" {
			r.symbol, err = r.columnCalled("symbol-column", name)
		}
		return err
	}
	var named, others []int
	for c, l := range r.labels {
		switch content := r.content(c); {
		case isTimeColumn(times, c) || content == cell.Missing || content != cell.Text && !r.isWhole(c):
		case l.Is(label.Symbol) && r.symbol == none:
			r.symbol = c
		case l.Role == label.Symbol || l.Role == label.Name:
			named = append(named, c)
		case content == cell.Text && l.Role < label.Other:
			others = append(others, c)
		}
	}
	r.symbolCandidates = slices.Concat(named, others)
	r.symbolCandidates = r.symbolCandidates[:min(len(r.symbolCandidates), 4)] // each costs a pass over the file
	return nil
}

// content tells what a column of the sample mostly holds, Missing if nothing.
func (l *layout) content(column int) cell.Content {
	numbers, texts := 0, 0
	for _, row := range l.body {
		if content := cell.Classify(row.at(column)); content.IsNumber() {
			numbers++
		} else if content == cell.Text {
			texts++
		}
		if numbers+texts == 100 {
			break
		}
	}
	switch {
	case texts > numbers:
		return cell.Text
	case numbers > 0:
		return cell.Plain
	}
	return cell.Missing
}

// columnCalled finds a column by its label, or else by its number from 1.
func (r *reader) columnCalled(flag, name string) (int, error) {
	if c := slices.IndexFunc(r.labels, func(l label.Label) bool { return strings.EqualFold(l.Text, name) }); c >= 0 {
		return c, nil
	}
	if n, err := strconv.Atoi(name); err == nil && n >= 1 && n <= len(r.labels) {
		return n - 1, nil
	}
	var titles []string
	for c := range r.labels {
		titles = append(titles, r.title(c))
	}
	return none, FlagErrorf("--%s: %s has no column %q, only %s", flag, r.Place(), name, List(titles))
}

// title names a column in messages.
func (l *layout) title(column int) string {
	if column != none && column < len(l.labels) && l.labels[column].Text != "" {
		return l.labels[column].Text
	}
	return fmt.Sprintf("column %d", column+1)
}
