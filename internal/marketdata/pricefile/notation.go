package pricefile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"cotail/internal/marketdata/cell"
)

// recognise reports whether a column holds times, and sets their notation.
func (r *reader) recognise(t *timeColumn, rows []row) bool {
	var cells []row // those that could be times
	var numbers []float64
	rounded := 0
	for _, row := range rows {
		if text := row.at(t.date); strings.ContainsAny(text, "0123456789") && row.width() > 1 {
			cells = append(cells, row)
			if v, ok := cell.AnyNumber(text); ok {
				numbers = append(numbers, v)
				rounded += count(isRounded(text))
			}
		}
	}
	fits := func(format cell.TimeFormat, share float64) bool {
		t.format = format
		n := 0
		for _, row := range cells {
			if t.isIn(row) {
				t.example = row.at(t.date)
				n++
			}
		}
		return n > 0 && float64(n) >= share
	}
	if 2*len(numbers) < len(cells) || len(numbers) == 0 {
		// Of a labelled column one time is enough: the rest are then faults to report.
		return fits(cell.TimeFormat{}, float64(count(!t.labelled)*len(cells))/2)
	}
	for _, format := range r.numericFormats(t, numbers) {
		if 2*rounded < len(numbers) && fits(format, 0.9*float64(len(numbers))) {
			return true
		}
	}
	return false
}

// isRounded reports whether a number has lost its last digits to a spreadsheet, as 1.58829E+12 has.
func isRounded(text string) bool {
	at := strings.IndexAny(text, "eE")
	return at > 0 && at <= len("1.58829")
}

// numericFormats lists the notations that a column of numbers could be in. With
// no label, numbers are times only if they are of a time's size and run one way.
func (r *reader) numericFormats(t *timeColumn, numbers []float64) []cell.TimeFormat {
	rises, falls := 0, 0
	for i := 1; i < len(numbers); i++ {
		rises += count(numbers[i] > numbers[i-1])
		falls += count(numbers[i] < numbers[i-1])
	}
	sizes := slices.SortedFunc(slices.Values(numbers), func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
	size := math.Abs(sizes[len(sizes)/2])
	oneWay := rises+falls > 0 && 20*min(rises, falls) <= rises+falls
	if !t.labelled && (size < 10_000 || !oneWay && (t.date > 0 || size < 1e7)) {
		return nil
	}
	if r.format.timeUnit != nil && r.format.timeUnit.Notation != cell.Digits {
		return []cell.TimeFormat{*r.format.timeUnit}
	}
	var formats []cell.TimeFormat
	for _, order := range []cell.Order{r.format.order, cell.YMD} {
		formats = append(formats, cell.TimeFormat{Notation: cell.Digits, Order: order})
	}
	switch {
	case r.format.timeUnit != nil:
	case size >= 10_000 && size < 80_000 && math.Abs(sizes[0]) > 100 && r.source.Epoch1904:
		formats = append(formats, cell.TimeFormat{Notation: cell.Serial1904})
	case size >= 10_000 && size < 80_000 && math.Abs(sizes[0]) > 100:
		formats = append(formats, cell.TimeFormat{Notation: cell.Serial})
	case size >= 1e8 || size >= 1e6 && oneWay && math.Abs(numbers[0]-numbers[len(numbers)-1]) > 3e4*float64(len(numbers)):
		// A time near 1970 is small in any unit, so it cannot show which.
		telling := numbers[0]
		if ns := telling * float64(cell.UnitOf(telling)); ns < 1e18 || ns > 4e18 || !oneWay {
			telling = sizes[len(sizes)*9/10]
		}
		formats = append(formats, cell.TimeFormat{Notation: cell.Unix, Unit: cell.UnitOf(telling)})
	case t.labelled && oneWay && size < 10_000:
		formats = append(formats, cell.TimeFormat{Notation: cell.Unix, Unit: time.Second})
	}
	return formats
}

// givenTimes makes a time column of what --time-column names: a time, or a date and a clock.
func (r *reader) givenTimes(rows []row) ([]timeColumn, error) {
	var columns []int
	for _, name := range r.format.timeColumns {
		column := none
		for i := 0; column == none && i < min(len(rows), 100); i++ {
			column = slices.IndexFunc(rows[i].cells, func(s string) bool { return !cell.IsDigits(s) && strings.EqualFold(s, name) })
		}
		if n, err := strconv.Atoi(name); err == nil && n >= 1 {
			column = n - 1
		}
		if column == none {
			return nil, FlagErrorf("--time-column: %s has no column %q; give its label or its number", r.Place(), name)
		}
		columns = append(columns, column)
	}
	t := newTimeColumn(columns[0])
	t.labelled = true
	switch last := rows[len(rows)-1]; {
	case len(columns) > 2:
		return nil, FlagErrorf("--time-column: give one column, or two for a date and a time of day")
	case !r.recognise(&t, rows):
		return nil, r.lineErrorf(last.line, "%s in --time-column %s is not a date or time; if it is a number, give --time-unit",
			quote(last.at(t.date)), r.format.timeColumns[0])
	case len(columns) == 2 && !t.takeClock(columns[1], rows):
		return nil, r.lineErrorf(last.line, "%s and %s in --time-column are not a date and a time of day",
			quote(last.at(t.date)), quote(last.at(columns[1])))
	}
	return []timeColumn{t}, nil
}

// noTimes says why a sample has no column of times.
func (r *reader) noTimes(rows []row) error {
	for _, row := range rows[:min(len(rows), 20)] {
		if n := row.width(); n > 3 && isCalendarTime(row.at(n-1)) && isCalendarTime(row.at(n-2)) {
			return r.lineErrorf(row.line, "%w: the dates run across; transpose the table to have a row for each", ErrNoTable)
		}
	}
	middle := rows[len(rows)/2]
	sample, isSample := findPlainSample(rows)
	switch last := rows[len(rows)-1]; {
	case len(rows) < 10 && !slices.ContainsFunc(rows, row.looksLikeData) && !resemblesTime(last.at(0)):
		return r.errorf("%w: there are no rows of data below %s", ErrNoTable, last.quote())
	case isRounded(middle.at(0)) && cell.Classify(middle.at(0)).IsNumber():
		return r.lineErrorf(middle.line, "%w: if %s is a time, a spreadsheet has rounded it; export the file again", ErrNoTable, quote(middle.at(0)))
	case len(sample.columns) > 1 && isSample:
		return r.lineErrorf(middle.line, "%w: no column of %s is a date or time; add one such as 2024-01-31, or give --time-column and --time-unit "+
			"(only analyze takes a sample with no times)", ErrNoTable, middle.quote())
	case middle.width() == 1:
		return r.lineErrorf(middle.line, "%w: %s is not a time and a value; if it holds both, give --separator", ErrNoTable, middle.quote())
	}
	return r.lineErrorf(middle.line, "%w: no column of %s is a date or time; add one such as 2024-01-31, or give --time-column and --time-unit",
		ErrNoTable, middle.quote())
}
