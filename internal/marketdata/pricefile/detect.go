package pricefile

import (
	"slices"

	"cotail/internal/marketdata/cell"
)

// detectFormats finds the order of dates and the decimal mark. The sample nearly
// always shows both; if not, rows are read until one does or the file ends.
func (r *reader) detectFormats() error {
	marks := &decimalDetector{layout: &r.layout}
	var dates []*orderDetector
	for i := range r.blocks {
		if t := &r.blocks[i].time; t.format.Notation == cell.Calendar {
			if t.format.Order = r.format.order; t.format.Order == "" {
				dates = append(dates, newOrderDetector(t))
			}
		}
	}
	observe := func(row row) {
		marks.observe(row)
		for _, detector := range dates {
			detector.observe(row)
		}
	}
	decided := func() bool {
		return (r.format.mark != 0 || marks.decided()) && !slices.ContainsFunc(dates, (*orderDetector).undecided)
	}
	for _, row := range r.body {
		observe(row)
	}
	if !decided() {
		rows := r.source.Rows(r.separator)
		for !decided() && rows.Next() {
			if row := (row{line: rows.Line, cells: rows.Cells}); row.line > r.body[len(r.body)-1].line && r.blocks[0].time.isIn(row) {
				observe(row)
			}
		}
		if err := rows.Err(); err != nil {
			return r.errorf("%w", err)
		}
	}
	for _, detector := range dates {
		if err := r.chooseDateOrder(detector); err != nil {
			return err
		}
	}
	if r.mark = r.format.mark; r.mark == 0 {
		return r.chooseDecimalMark(marks)
	}
	return nil
}
