package pricefile

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/label"
	"cotail/internal/marketdata/table"
)

// findHeader finds the line above the body that labels the columns. If labels
// repeat, it also finds the line that names their instruments.
func (r *reader) findHeader(times []timeColumn) error {
	date := times[0].date
	width := r.bodyWidth()
	var filled []int
	for c := range width {
		if !isTimeColumn(times, c) && r.content(c) != cell.Missing {
			filled = append(filled, c)
		}
	}
	lines := r.headerLines(date, width)
	best := 0
	for _, line := range lines {
		// The upper line wins a tie, since units and codes are written below names.
		if score := headerScore(line, date, filled); score > best || r.format.headerLines != nil && best == 0 {
			r.header, best = line, score
		}
	}
	if err := r.checkFirstRow(&times[0]); err != nil {
		return err
	}
	if n := r.header.width(); r.separator[0] == ' ' && n > 0 && n != width {
		return r.lineErrorf(r.header.line, "blanks part the header into %d labels and the rows into %d cells; "+
			"put labels with blanks in quotes, or give --header-lines 0", n, width)
	}
	r.width = max(width, r.header.width())
	if r.header.width() > 0 && r.separator == "," {
		r.width = max(r.header.width(), date+1) // see scanner.checkExtraCells
	}
	r.labels = make([]label.Label, max(width, r.width))
	for c := range r.labels {
		r.labels[c] = label.Parse(printable(r.header.at(c)))
		l, content := r.labels[c], r.content(c)
		// A column labelled as the price is one even if unreadable, so that the error is reported.
		claimed := l.Instrument == "" && l.Role.IsPrice() && l.Role >= label.Price
		if !isTimeColumn(times, c) && (content == cell.Plain || content == cell.Missing && l.Text != "" || claimed) {
			r.numeric = append(r.numeric, c)
		}
	}
	r.findNames(lines)
	return nil
}

// checkFirstRow makes sure that the line above the body is not a row of it with a bad time.
func (r *reader) checkFirstRow(t *timeColumn) error {
	if len(r.above) == 0 || r.format.headerLines != nil {
		return nil
	}
	switch last := r.above[len(r.above)-1]; {
	case !last.hasNumberBeside(t.date):
	case resemblesTime(last.at(t.date)):
		return r.badTime(last.line, last.at(t.date), t)
	case r.header.line > 0 && last.line > r.header.line:
		r.Warnings = append(r.Warnings, r.lineErrorf(last.line, "%s has no time and is skipped", last.quote()).Error())
	}
	return nil
}

// bodyWidth counts the columns that the body fills.
func (l *layout) bodyWidth() int {
	return slices.MaxFunc(l.body, func(a, b row) int { return a.width() - b.width() }).width()
}

// headerLines returns the lines that could be part of the header, each lined up with the body.
func (r *reader) headerLines(date, width int) []row {
	most := 12
	if r.format.headerLines != nil {
		most = *r.format.headerLines
	}
	var lines []row
	for _, line := range r.above[max(0, len(r.above)-most):] {
		if !slices.ContainsFunc(line.cells, func(s string) bool { return strings.Trim(s, "-=:+_ ") != "" }) {
			continue // a horizontal rule
		}
		line.cells = slices.Clone(line.cells)
		line.cells[0] = strings.TrimLeft(line.cells[0], "# ")
		if line.cells[0] == "" && r.separator[0] == ' ' {
			line.cells = line.cells[1:]
		}
		for c := 0; c+1 < len(line.cells) && r.separator == table.Spaces; c++ {
			if label.Parse(line.cells[c]).Is(label.Adjusted) && label.Parse(line.cells[c+1]).Is(label.Close) {
				line.cells = slices.Replace(line.cells, c, c+2, line.cells[c]+" "+line.cells[c+1])
			}
		}
		if len(line.cells) == width-1 {
			switch labelled := label.Parse(line.at(date)).Is(label.Time); {
			case labelled && r.separator == table.Spaces && strings.Contains(r.body[0].at(date+1), ":"):
				line.cells = slices.Insert(line.cells, date+1, "") // one label for a date and its clock
			case !labelled && (date == 0 && r.isRowNamed(line) || label.Parse(line.at(date-1)).Is(label.Time)):
				line.cells = slices.Insert(line.cells, 0, "") // R writes no label over its row names
			}
		}
		lines = append(lines, line)
	}
	return lines
}

// isRowNamed reports whether a line that is one cell short labels every column
// but the first. A title over two columns would look the same, but is prose.
func (l *layout) isRowNamed(line row) bool {
	return line.line == l.firstLine-1 && line.width() == len(line.cells) && len(line.cells) > 1 &&
		!hasTimeLabel(l.above, 0)
}

// headerScore is how much a line looks like the labels of the filled columns; 0 if not at all.
func headerScore(line row, date int, filled []int) int {
	distinct := map[string]bool{}
	labels, bars, known := 0, 0, 0
	for _, c := range filled {
		if text := line.at(c); text != "" {
			l := label.Parse(text)
			distinct[text] = true
			labels++
			bars += count(l.Instrument == "" && (l.Role.IsClosing() || l.Role == label.Range))
			known += count(l.Instrument == "" && l.Role.IsPrice())
		}
	}
	dated := label.Parse(line.at(date)).Is(label.Time)
	if labels == 0 || 2*labels <= len(filled) && !dated {
		return 0
	}
	return 1 + 4*count(bars > 0 && 10*bars >= labels) + 2*count(dated) + count(known > 0) + count(len(distinct) == len(filled))
}

// findNames looks for the line that tells apart columns with one label. A name
// holds until the next, as a merged cell leaves the rest of its width empty.
func (r *reader) findNames(lines []row) {
	distinct := func(names row) int {
		seen := map[[2]string]bool{}
		for _, c := range r.numeric {
			seen[[2]string{names.at(c), r.labels[c].Text}] = true
		}
		return len(seen)
	}
	most := distinct(row{})
	for _, line := range slices.Backward(lines) {
		names := row{line: line.line, cells: make([]string, len(r.labels))}
		for c := range names.cells {
			if names.cells[c] = printable(line.at(c)); names.cells[c] == "" && c > 0 {
				names.cells[c] = names.cells[c-1]
			}
		}
		if n := distinct(names); n > most && line.line != r.header.line {
			r.names, most = names, n
		}
	}
}

// resemblesTime reports whether text that is not a time was meant to be one.
func resemblesTime(text string) bool {
	digits := 0
	for _, c := range text {
		digits += count(unicode.IsDigit(c))
	}
	return digits >= 4 && 2*digits > utf8.RuneCountInString(text)
}
