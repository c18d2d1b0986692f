package pricefile

import (
	"fmt"
	"slices"
	"strings"

	"cotail/internal/marketdata/cell"
)

// undatedRows describes the rows with no time since the last row that had one.
// They may be a footer, a note, the start of another table or damage; the rows
// that follow show which.
type undatedRows struct {
	runs        map[int]*undatedValues // by block
	firstText   row                    // the first line of text
	sameHeader  bool                   // the header came again
	otherHeader bool                   // a different header came
	textLines   int                    // lines of text passed over inside the table
	ended       bool                   // another table has begun
}

// undatedValues is a run of rows that have values but no readable time.
type undatedValues struct {
	line, column int
	time         string
	rows         int
	blanks       int // of the rows, those with nothing at all in the time's place
}

func (a *undatedRows) pending(block int) bool {
	return a.firstText.line > 0 || a.sameHeader || len(a.runs) > 0 && a.runs[block] != nil
}

// recordUndated records a row in which a block has no time.
func (s *scanner) recordUndated(b int, row row) {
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
	if s.undated.runs[b] == nil {
		if s.undated.runs == nil {
			s.undated.runs = map[int]*undatedValues{}
		}
		s.undated.runs[b] = &undatedValues{line: row.line, column: values[v].index, time: strings.Clone(time)}
	}
	s.undated.runs[b].rows++
	s.undated.runs[b].blanks += count(time == "")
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

// recordText records a row in which no block has a time.
func (s *scanner) recordText(row row) {
	a := &s.undated
	switch {
	case s.isHeader(row):
		a.sameHeader = true
	case row.isComment():
	default:
		first := s.blocks[0]
		a.otherHeader = a.otherHeader || len(a.runs) == 0 && !resemblesTime(row.at(first.time.date)) &&
			row.width() > 1 && cell.Classify(row.at(first.values[0].index)) == cell.Text && 2*row.width() > s.width &&
			!slices.ContainsFunc(row.cells[1:row.width()], func(text string) bool { return text == "" })
		if a.firstText.line == 0 {
			a.firstText = row
			a.firstText.cells = slices.Clone(row.cells)
		}
	}
}

// checkUndated decides what the undated rows were, now that a dated row follows them.
func (s *scanner) checkUndated(b int, next cell.Stamp) error {
	a := s.undated
	// Files joined end to end repeat the header and go on to other times. A
	// second table has other labels, or a title and the same times over again.
	if t := s.current[b]; a.otherHeader || a.sameHeader && a.firstText.line > 0 && s.symbol == none && t != nil && t.covers(next) {
		s.undated = undatedRows{ended: true}
		s.warnings = append(s.warnings, fmt.Sprintf("%s line %d: another table begins at %s and was not read; to read it, give --skip %d",
			s.Place(), a.firstText.line, a.firstText.quote(), a.firstText.line-1))
		return nil
	}
	if run := a.runs[b]; run != nil {
		return s.badTime(run.line, run.time, &s.times[b])
	}
	s.undated = undatedRows{runs: a.runs, textLines: a.textLines + count(a.firstText.line > 0)}
	if a.firstText.line > 0 && a.textLines == 0 && !a.sameHeader {
		s.warnings = append(s.warnings, fmt.Sprintf("%s line %d: %s has no time or value; such lines are skipped",
			s.Place(), a.firstText.line, a.firstText.quote()))
	}
	return nil
}

// checkFooter decides what the undated rows at the end of the table are. A few
// totals, or rows under a label, are a footer. A column of prices that is longer
// than the column of dates is an error.
func (s *scanner) checkFooter() error {
	for b := range s.blocks {
		switch run := s.undated.runs[b]; {
		case run == nil || s.undated.sameHeader || s.undated.otherHeader:
		case run.blanks > 3:
			dates := 0
			for _, t := range s.frames {
				dates += count(t.block == b) * len(t.times)
			}
			return s.lineErrorf(run.line, "%d dates stand beside %d rows of prices in %s, so prices and dates do not belong together; "+
				"export each series with its own dates", dates, dates+run.blanks, strings.TrimSpace(s.names.at(run.column)+" "+s.title(run.column)))
		case resemblesTime(run.time) || run.rows > 20:
			return s.badTime(run.line, run.time, &s.times[b])
		case run.blanks > 0 || strings.ContainsAny(run.time, "0123456789"):
			s.warnings = append(s.warnings, fmt.Sprintf("%s line %d: values with no readable date end the table; they are skipped as a footer",
				s.Place(), run.line))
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
