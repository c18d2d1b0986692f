package pricefile

import (
	"slices"
	"strings"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/table"
)

// The sample ends at whichever of these comes first.
const (
	sampleRows  = 1000
	sampleBytes = 4 << 20
)

// row is a row of the sample.
type row struct {
	line   int
	cells  []string
	quoted bool
}

// at returns a cell, or "" if the row is too short to have it.
func (r row) at(column int) string { return at(r.cells, column) }

func at(cells []string, column int) string {
	if uint(column) < uint(len(cells)) {
		return cells[column]
	}
	return ""
}

// width counts the cells up to the last that is filled.
func (r row) width() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

func (r row) quote() string { return quote(strings.Join(r.cells[:r.width()], " | ")) }

func (r row) contains(separator table.Separator) bool {
	return slices.ContainsFunc(r.cells, func(text string) bool { return strings.Contains(text, string(separator)) })
}

func (r row) hasNumberBeside(column int) bool {
	for c, text := range r.cells {
		if c != column && cell.Classify(text).IsNumber() {
			return true
		}
	}
	return false
}

// looksLikeData reports whether the row has a time, or else a number that
// could be one, and a number beside it.
func (r row) looksLikeData() bool {
	if len(r.cells) < 2 {
		return false
	}
	time := slices.IndexFunc(r.cells, isCalendarTime)
	if time < 0 {
		time = slices.IndexFunc(r.cells, func(s string) bool { return cell.Classify(s) == cell.Plain })
	}
	if time < 0 || !r.hasNumberBeside(time) {
		time = slices.IndexFunc(r.cells, isClock)
	}
	return time >= 0 && r.hasNumberBeside(time)
}

func isClock(text string) bool {
	if !strings.Contains(text, ":") {
		return false
	}
	_, ok := cell.Clock(text, 0)
	return ok
}

// sample reads the top of the table with the separator that makes most rows
// look like data. Of two that do about as well, the earlier is the rarer inside a
// cell, so it is the true one: "1;2,5;3,5" is not split at its commas.
func (r *reader) sample() ([]row, error) {
	separators := []table.Separator{"\t", ";", "|", ",", table.Gaps, table.Spaces}
	if r.source.Sheet != "" || r.Parquet {
		separators = separators[:1]
	} else if r.format.separator != "" {
		separators = []table.Separator{r.format.separator}
	}
	var best []row
	most := -1
	for _, separator := range separators {
		if best != nil && separator[0] != ' ' && !slices.ContainsFunc(best, func(row row) bool { return row.contains(separator) }) {
			continue // which spares unpacking the top again
		}
		rows, err := r.top(separator)
		if err != nil {
			return nil, r.errorf("%w", err)
		}
		score := 0
		for _, row := range rows {
			if row.looksLikeData() {
				score++
			}
		}
		if 2*score > 3*most || score > 0 && separator == table.Spaces && r.separator == table.Gaps && !isEven(best) {
			best, most, r.separator = rows, score, separator
		}
		if 3*most > 2*len(best) && r.separator != table.Gaps {
			break
		}
	}
	if len(best) == 0 {
		return nil, r.errorf("%w: there are no rows", ErrNoTable)
	}
	return best, nil
}

// isEven reports whether the rows of data have as many cells as one another
// and as their header. Aligned text that does not has columns that
// sometimes stand just one blank apart.
func isEven(rows []row) bool {
	first := max(0, slices.IndexFunc(rows, row.looksLikeData))
	if first > 0 && hasTimeLabel(rows[first-1:first], 0) {
		first--
	}
	return !slices.ContainsFunc(rows[first:], func(r row) bool {
		return r.looksLikeData() && len(r.cells) != len(rows[first].cells)
	})
}

func (r *reader) top(separator table.Separator) ([]row, error) {
	var sample []row
	rows := r.source.Rows(separator)
	for size := 0; len(sample) < sampleRows && size < sampleBytes && rows.Next(); {
		for _, text := range rows.Cells {
			size += len(text) + 1
		}
		if rows.Line > r.format.skip {
			sample = append(sample, row{rows.Line, slices.Clone(rows.Cells), rows.Quoted})
		}
	}
	return sample, rows.Err()
}
