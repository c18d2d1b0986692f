package pricefile

import (
	"math"
	"slices"
	"strings"

	"cotail/internal/marketdata/cell"
)

// settle fixes the order of dates and the decimal mark. The sample nearly
// always does; if not, rows are surveyed until one does or the file ends.
func (r *reader) settle() error {
	marks := &markSurvey{layout: &r.layout}
	var dates []*orderSurvey
	for i := range r.blocks {
		if t := &r.blocks[i].time; t.format.Notation == cell.Calendar {
			if t.format.Order = r.format.order; t.format.Order == "" {
				dates = append(dates, newOrderSurvey(t))
			}
		}
	}
	see := func(row row) {
		marks.see(row)
		for _, survey := range dates {
			survey.see(row)
		}
	}
	settled := func() bool {
		return (r.format.mark != 0 || marks.settled()) && !slices.ContainsFunc(dates, (*orderSurvey).open)
	}
	for _, row := range r.body {
		see(row)
	}
	if !settled() {
		rows := r.source.Rows(r.separator)
		for !settled() && rows.Next() {
			if row := (row{line: rows.Line, cells: rows.Cells}); row.line > r.body[len(r.body)-1].line && r.blocks[0].time.isIn(row) {
				see(row)
			}
		}
		if err := rows.Err(); err != nil {
			return r.errorf("%w", err)
		}
	}
	for _, survey := range dates {
		if err := r.settleOrder(survey); err != nil {
			return err
		}
	}
	if r.mark = r.format.mark; r.mark == 0 {
		return r.settleMark(marks)
	}
	return nil
}

// orderSurvey keeps the orders of day, month and year under which a column makes sense.
type orderSurvey struct {
	column   *timeColumn
	readings []reading
	example  row // the first date that the readings disagree on, alone in its row
}

type reading struct {
	order    cell.Order
	failures int
	previous int64
	travel   float64 // the sum of the steps from row to row, whatever their direction
}

func newOrderSurvey(t *timeColumn) *orderSurvey {
	s := &orderSurvey{column: t}
	for _, order := range orders {
		s.readings = append(s.readings, reading{order: order})
	}
	return s
}

func (s *orderSurvey) see(row row) {
	t := *s.column
	if !t.isIn(row) {
		return
	}
	var walls [3]int64
	for i := range s.readings {
		reading := &s.readings[i]
		t.format.Order = reading.order
		stamp, ok := t.parse(row.cells)
		if !ok {
			reading.failures++
			walls[i] = math.MinInt64
			continue
		}
		if reading.previous != 0 {
			reading.travel += math.Abs(float64(stamp.Wall) - float64(reading.previous))
		}
		reading.previous, walls[i] = stamp.Wall, stamp.Wall
	}
	valid := slices.DeleteFunc(walls[:], func(wall int64) bool { return wall == math.MinInt64 })
	if s.example.line == 0 && len(slices.Compact(valid)) > 1 {
		s.example.line, s.example.cells = row.line, []string{strings.Clone(row.at(t.date))}
	}
}

// best returns the readings that fail least, one of any that agree.
func (s *orderSurvey) best() []reading {
	least := slices.MinFunc(s.readings, func(a, b reading) int { return a.failures - b.failures }).failures
	best := slices.DeleteFunc(slices.Clone(s.readings), func(r reading) bool { return r.failures > least })
	return slices.CompactFunc(best, func(a, b reading) bool { return a.previous == b.previous && a.travel == b.travel })
}

// open reports whether further rows could change the choice. Readings that
// agree on 01/01/2024, all that a sample of minutes may hold, part the next day.
func (s *orderSurvey) open() bool {
	dmy, mdy := s.readings[0], s.readings[1]
	return len(s.best()) > 1 || !showsOrder(*s.column) && dmy.failures == mdy.failures && dmy.failures <= s.readings[2].failures
}

func (r *reader) settleOrder(s *orderSurvey) error {
	best := s.best()
	// With the year in the day's place, daily rows leap a year at a time. Day
	// and month cannot be told apart so: twelve days or twelve months are both a history.
	if last := len(best) - 1; last > 0 && best[last].order == cell.YMD {
		switch other := best[0].travel; {
		case 3*best[last].travel < min(other, best[last-1].travel):
			best = best[last:]
		case 3*min(other, best[last-1].travel) < best[last].travel || cell.NamesMonth(s.column.example):
			best = best[:last]
		}
	}
	if len(best) > 1 {
		names := map[cell.Order]string{cell.DMY: "day first", cell.MDY: "month first", cell.YMD: "year first"}
		return r.lineErrorf(s.example.line, "the date %s is ambiguous: it could be %s or %s, and no row settles it; give --date-order %s or %s",
			quote(s.example.at(0)), names[best[0].order], names[best[1].order], best[0].order, best[1].order)
	}
	s.column.format.Order = best[0].order
	return nil
}
