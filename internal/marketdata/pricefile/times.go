package pricefile

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/label"
)

// timeColumn is where and how the times of a block are written.
type timeColumn struct {
	date        int // the column with the date, or with the whole time; none in a plain sample
	year, month int // none, unless date holds only the day
	clock       int // none, unless the time of day has a column of its own
	clockDigits int // see cell.Clock
	format      cell.TimeFormat
	labelled    bool   // a header calls it a date or time
	example     string // one of its cells
	rows        int64  // of a plain sample, read so far
}

func newTimeColumn(date int) timeColumn {
	return timeColumn{date: date, year: none, month: none, clock: none}
}

func (t *timeColumn) columns() []int {
	return slices.DeleteFunc([]int{t.year, t.month, t.date, t.clock}, func(c int) bool { return c == none })
}

func isTimeColumn(times []timeColumn, column int) bool {
	return slices.ContainsFunc(times, func(t timeColumn) bool {
		return column == t.date || column == t.clock || column == t.year || column == t.month
	})
}

// parse reads the time of a row.
func (t *timeColumn) parse(cells []string) (stamp cell.Stamp, ok bool) {
	switch {
	case t.date == none:
		if !slices.ContainsFunc(cells, func(text string) bool { return cell.Classify(text).IsNumber() }) {
			return stamp, false
		}
		return t.nextNumber(), true
	case t.year == none:
		stamp, ok = t.format.Parse(at(cells, t.date))
	default:
		stamp, ok = t.format.Parse(at(cells, t.year) + "-" + at(cells, t.month) + "-" + at(cells, t.date))
	}
	if clock := at(cells, t.clock); ok && clock != "" {
		midnight := cell.Midnight(stamp.Wall)
		stamp, ok = cell.Clock(clock, t.clockDigits)
		stamp.Wall += midnight
	}
	return stamp, ok
}

var orders = []cell.Order{cell.DMY, cell.MDY, cell.YMD}

// isIn reports whether the row has a time, in any order of day, month and year.
func (t timeColumn) isIn(row row) bool {
	_, ok := t.parse(row.cells)
	for i := 0; !ok && i < len(orders) && t.format.Notation == cell.Calendar; i++ {
		t.format.Order = orders[i]
		_, ok = t.parse(row.cells)
	}
	return ok
}

func isCalendarTime(s string) bool { return newTimeColumn(0).isIn(row{cells: []string{s}}) }

// findTimes returns the sample's columns of times, the main one first.
func (r *reader) findTimes(rows []row) ([]timeColumn, error) {
	if len(r.format.timeColumns) > 0 {
		return r.givenTimes(rows)
	}
	var times []timeColumn
	if t, ok := splitDate(rows); ok {
		times = append(times, t)
	}
	width := len(slices.MaxFunc(rows, func(a, b row) int { return len(a.cells) - len(b.cells) }).cells)
	for c := range width {
		t := newTimeColumn(c)
		t.labelled = hasTimeLabel(rows[:min(len(rows), 100)], c)
		if !isTimeColumn(times, c) && r.recognise(&t, rows) {
			times = append(times, t)
		}
	}
	if len(times) == 0 && isNumbered(rows) {
		r.warnf("no column holds dates or times, so the row numbers in column 1 stand in, as seconds since 1970")
		t := newTimeColumn(0)
		t.format, t.example = cell.TimeFormat{Notation: cell.Unix, Unit: time.Second}, "1"
		return []timeColumn{t}, nil
	}
	if len(times) == 0 {
		if t, ok := r.findTimeOfDay(rows); ok {
			return []timeColumn{t}, nil
		}
		return nil, r.noTimes(rows)
	}
	rank := func(t timeColumn) int {
		// A trade's serial number can pass for a time in seconds, but seldom for a finer one.
		fine := t.format.Notation == cell.Unix && t.format.Unit < time.Second
		return 8*count(t.labelled && !t.isCounter()) + 4*count(t.format.Notation == cell.Calendar) + 2*count(!t.isCounter()) +
			count(fine && !t.labelled)
	}
	main := slices.MaxFunc(times, func(a, b timeColumn) int { return rank(a) - rank(b) })
	for _, t := range times {
		// A date beside a finer time of the same rows is not their time.
		if t.labelled && !t.isCounter() && refines(t, main, rows) {
			main = t
		}
	}
	if v, _ := cell.AnyNumber(main.example); main.isCounter() && v != math.Trunc(v) && v > 1700 && v < 2200 {
		r.warnf("times such as %s are read as seconds since 1970; if they are years and months, write them as 2024-01", quote(main.example))
	}
	// A further column of unlabelled numbers counts only if it is like the main
	// one: a few prices that happen to rise must not be lost as times.
	others := slices.DeleteFunc(times, func(t timeColumn) bool {
		alike := t.format.Notation == cell.Calendar || t.labelled && !t.isCounter()
		return t.date == main.date || !alike && (t.format.Notation != main.format.Notation || !overlap(t, main, rows) && len(t.distinct(rows)) < 20)
	})
	return append([]timeColumn{main}, others...), nil
}

// isNumbered reports whether the rows below the first count 1, 2, 3 and hold nothing but numbers.
func isNumbered(rows []row) bool {
	if len(rows) < 3 {
		return false
	}
	first, _ := strconv.Atoi(rows[1].at(0))
	for i, row := range rows[1:] {
		if row.at(0) != strconv.Itoa(first+i) || slices.ContainsFunc(row.cells, func(s string) bool { return cell.Classify(s) == cell.Text }) {
			return false
		}
	}
	return true
}

// isCounter reports whether the column holds small numbers, such as 1, 2, 3.
func (t *timeColumn) isCounter() bool {
	whole, _, _ := strings.Cut(t.example, ".")
	return t.format.Notation == cell.Unix && len(whole) < 8
}

// refines reports whether fine tells apart rows that have one time in coarse.
func refines(fine, coarse timeColumn, rows []row) bool {
	return overlap(fine, coarse, rows) && len(fine.distinct(rows)) > len(coarse.distinct(rows))*3/2
}

// overlap reports whether two columns have a fair share of their days in common.
func overlap(a, b timeColumn, rows []row) bool {
	days := map[int64]int{}
	for i, t := range []timeColumn{a, b} {
		for wall := range t.distinct(rows) {
			days[cell.Midnight(wall)] |= 1 << i
		}
	}
	both := 0
	for _, seen := range days {
		both += count(seen == 3)
	}
	return 4*both >= len(days)
}

func (t timeColumn) distinct(rows []row) map[int64]bool {
	walls := map[int64]bool{}
	for _, row := range rows {
		if stamp, ok := t.parse(row.cells); ok {
			walls[stamp.Wall] = true
		}
	}
	return walls
}

func hasTimeLabel(rows []row, column int) bool {
	return slices.ContainsFunc(rows, func(row row) bool {
		text := row.at(column)
		if !strings.ContainsFunc(text, unicode.IsLetter) {
			return false
		}
		l := label.Parse(text)
		return l.Is(label.Time) || l.Is(label.Day) && !label.IsTickerShaped(text) // DIA is a fund
	})
}

// splitDate finds a date written as three columns, labelled year, month and day.
func splitDate(rows []row) (timeColumn, bool) {
	for i, row := range rows[:min(len(rows)-1, 20)] {
		find := func(role label.Role) int {
			return slices.IndexFunc(row.cells, func(s string) bool { return !cell.IsDigits(s) && label.Parse(s).Is(role) })
		}
		if year := find(label.Year); year != none {
			t := timeColumn{year: year, month: find(label.Month), date: find(label.Day), clock: none, labelled: true}
			return t, t.month != none && t.date != none && t.isIn(rows[i+1])
		}
	}
	return timeColumn{}, false
}

func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
