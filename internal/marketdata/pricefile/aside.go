package pricefile

import (
	"fmt"
	"slices"
	"strings"

	"cotail/internal/marketdata/cell"
)

// aside is what the rows without a time have held since the last with one.
// Only what follows tells whether they were a footer, a note, the start of
// another table or damage.
type aside struct {
	strays map[int]*stray // by block
	title  row            // the first line of text
	header bool           // the header came again
	other  bool           // a different header came
	notes  int            // lines of text passed over inside the table
	ended  bool           // another table has begun
}

// stray is a run of values with no readable time.
type stray struct {
	line, column int
	time         string
	rows         int
	blanks       int // of the rows, those with nothing at all in the time's place
}

func (a *aside) pending(block int) bool {
	return a.title.line > 0 || a.header || len(a.strays) > 0 && a.strays[block] != nil
}

// undated notes a row in which a block has no time.
func (s *scanner) undated(b int, row row) {
	values := s.blocks[b].values
	v := slices.IndexFunc(values, func(c valueColumn) bool { return cell.Classify(row.at(c.index)).IsNumber() })
	if v < 0 || s.isHeader(row) || row.isComment() {
		return
	}
	var parts []string
	for _, c := range s.times[b].columns() {
		parts = append(parts, row.at(c))
	}
	time := strings.TrimSpace(strings.Join(parts, " "))
	if s.aside.strays[b] == nil {
		if s.aside.strays == nil {
			s.aside.strays = map[int]*stray{}
		}
		s.aside.strays[b] = &stray{line: row.line, column: values[v].index, time: strings.Clone(time)}
	}
	s.aside.strays[b].rows++
	s.aside.strays[b].blanks += count(time == "")
}

func (l *layout) isHeader(r row) bool {
	return slices.ContainsFunc(l.above, func(above row) bool {
		return above.line >= l.header.line && l.header.line > 0 && slices.Equal(above.cells[:above.width()], r.cells[:r.width()])
	})
}

// isComment reports whether the row begins with a # that is not a spreadsheet's error.
func (r row) isComment() bool {
	rest, ok := strings.CutPrefix(r.at(0), "#")
	return ok && !strings.HasPrefix(rest, "###") && !strings.HasPrefix(rest, "N/") && !strings.HasSuffix(rest, "!")
}

// text notes a row in which no block has a time.
func (s *scanner) text(row row) {
	a := &s.aside
	switch {
	case s.isHeader(row):
		a.header = true
	case row.isComment():
	default:
		first := s.blocks[0]
		a.other = a.other || len(a.strays) == 0 && !resemblesTime(row.at(first.time.date)) &&
			row.width() > 1 && cell.Classify(row.at(first.values[0].index)) == cell.Text && 2*row.width() > s.width &&
			!slices.ContainsFunc(row.cells[1:row.width()], func(text string) bool { return text == "" })
		if a.title.line == 0 {
			a.title = row
			a.title.cells = slices.Clone(row.cells)
		}
	}
}

// resume judges the rows set aside, now that one with a time follows them.
func (s *scanner) resume(b int, next cell.Stamp) error {
	a := s.aside
	// Files joined end to end repeat the header and go on to other times. A
	// second table has other labels, or a title and the same times over again.
	if t := s.current[b]; a.other || a.header && a.title.line > 0 && s.symbol == none && t != nil && t.covers(next) {
		s.aside = aside{ended: true}
		s.warnings = append(s.warnings, fmt.Sprintf("%s line %d: another table begins at %s and was not read; to read it, give --skip %d",
			s.Place(), a.title.line, a.title.quote(), a.title.line-1))
		return nil
	}
	if stray := a.strays[b]; stray != nil {
		return s.badTime(stray.line, stray.time, &s.times[b])
	}
	s.aside = aside{strays: a.strays, notes: a.notes + count(a.title.line > 0)}
	if a.title.line > 0 && a.notes == 0 && !a.header {
		s.warnings = append(s.warnings, fmt.Sprintf("%s line %d: %s has no time or value; such lines are skipped", s.Place(), a.title.line, a.title.quote()))
	}
	return nil
}

// footer judges the rows set aside at the end. A few sums, or any under a
// label, are a footer; a column that outruns its dates is not beside the right ones.
func (s *scanner) footer() error {
	for b := range s.blocks {
		switch stray := s.aside.strays[b]; {
		case stray == nil || s.aside.header || s.aside.other:
		case stray.blanks > 3:
			dates := 0
			for _, t := range s.tracks {
				dates += count(t.block == b) * len(t.times)
			}
			return s.lineErrorf(stray.line, "%d dates stand beside %d rows of prices in %s, so prices and dates do not belong together; "+
				"export each series with its own dates", dates, dates+stray.blanks, strings.TrimSpace(s.names.at(stray.column)+" "+s.title(stray.column)))
		case resemblesTime(stray.time) || stray.rows > 20:
			return s.badTime(stray.line, stray.time, &s.times[b])
		case stray.blanks > 0 || strings.ContainsAny(stray.time, "0123456789"):
			s.warnings = append(s.warnings, fmt.Sprintf("%s line %d: values with no readable date end the table; they are skipped as a footer", s.Place(), stray.line))
		}
	}
	return nil
}

func (r *reader) badTime(line int, text string, t *timeColumn) error {
	switch {
	case text == "":
		return r.lineErrorf(line, "the row has a value but no time; add the time or delete the row")
	case isCalendarTime(text) && t.format.Notation == cell.Calendar:
		return r.lineErrorf(line, "%s is not a date in the order %s; correct it, or give --date-order", quote(text), t.format.Order)
	}
	return r.lineErrorf(line, "%s is not a date or time like the others, such as %s; correct it or delete the row", quote(text), quote(t.example))
}
