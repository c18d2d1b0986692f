package pricefile

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/filename"
	"cotail/internal/marketdata/label"
)

// A day's file may have the date only in its name, and times of day in its rows.

const millisecondsInDay = float64(cell.Day / int64(time.Millisecond))

// useLeanLayout sets the format of a file of QuantConnect's Lean, whose name says what its columns hold.
func (r *reader) useLeanLayout(rows []row) error {
	lean, named := filename.ParseLean(r.Origin)
	day, dated := filename.Day(r.Origin)
	sinceMidnight := !slices.ContainsFunc(rows[min(1, len(rows)-1):], func(row row) bool {
		v, ok := cell.AnyNumber(row.at(0))
		return !ok || v < 0 || v > millisecondsInDay
	})
	if !named || !dated || !sinceMidnight || r.format.timeUnit != nil || len(r.format.timeColumns) > 0 {
		return nil
	}
	if lean.Kind == "openinterest" {
		return r.errorf("%w: it holds open interest", ErrNoTable)
	}
	r.Lean = &lean
	r.format.timeColumns = []string{"1"}
	r.format.timeUnit = &cell.TimeFormat{Notation: cell.TimeOfDay, Day: day}
	if r.format.daily == nil {
		r.format.daily = new(false)
	}
	if r.format.zone == nil && lean.Zone != "" {
		r.format.zone, _ = zone(lean.Zone) // the zones of Lean are all known
	}
	if r.format.symbolColumn == "" {
		r.format.symbolColumn = "none"
	}
	if len(r.format.columns) == 0 && cell.Classify(rows[0].at(0)).IsNumber() {
		r.format.columns = []string{strconv.Itoa(leanPriceColumn(r.Origin, lean, len(rows[0].cells)))}
	}
	return nil
}

// leanPriceColumn returns the number of the column with a bar's close or a tick's price. Of a quote it is the bid.
func leanPriceColumn(path string, lean filename.Lean, width int) int {
	const quoteBarWidth = 9 // at least
	ticks := strings.Contains(strings.ToLower(filename.Stem(path)), "_tick") || strings.Contains(path, "/tick/")
	if ticks || width < 5 || lean.Kind == "quote" && width < quoteBarWidth {
		return 2
	}
	return 5
}

// findTimeOfDay looks for a column of clock times in a file whose name has a date.
func (r *reader) findTimeOfDay(rows []row) (timeColumn, bool) {
	day, dated := filename.Day(r.Origin)
	last := rows[len(rows)-1]
	for c, text := range last.cells {
		t := newTimeColumn(c)
		t.format, t.example = cell.TimeFormat{Notation: cell.TimeOfDay, Day: day}, text
		if dated && isClock(text) {
			return t, true
		}
	}
	return timeColumn{}, false
}

// checkMilliseconds handles times that would be in the first years of Unix time
// and not days apart. They count milliseconds since a midnight.
func (r *reader) checkMilliseconds(t *timeColumn, rows []row) error {
	if t.format.Notation != cell.Unix || t.format.Unit != time.Second || r.format.timeUnit != nil {
		return nil
	}
	const secondsInDay = 24 * 60 * 60
	var previous, largest float64
	steps, wholeDays := 0, 0
	for _, row := range rows {
		if v, ok := cell.AnyNumber(row.at(t.date)); ok {
			steps++
			wholeDays += count(v != previous && math.Mod(v-previous, secondsInDay) == 0)
			previous, largest = v, max(largest, math.Abs(v))
		}
	}
	if largest < 1e6 || largest > millisecondsInDay || 2*wholeDays >= steps {
		return nil
	}
	day, dated := filename.Day(r.Origin)
	if !dated {
		return r.errorf("times such as %s look like milliseconds since midnight, and nothing gives the date; "+
			"put it in the file's name, as in 20240131_spy.csv, or give --time-unit if they are Unix times", quote(t.example))
	}
	t.format = cell.TimeFormat{Notation: cell.TimeOfDay, Day: day}
	return nil
}

// barTime says which end of its bars a frame's times mark, if the header or the user does.
func (r *reader) barTime(f *frame, t timeColumn, daily bool) BarTime {
	title := r.title(t.date) + " " + r.header.at(t.clock)
	switch {
	case r.format.BarTime != "":
		return r.format.BarTime
	case r.Lean != nil || label.SaysStart(title):
		return BarStart
	case !label.SaysEnd(title):
		return ""
	case !daily:
		return BarEnd
	}
	// A day that ends at midnight bears the next day's date. Any other end falls on its own.
	hasClock := t.format.Notation == cell.Unix || strings.Contains(t.example, ":")
	if hasClock && f.wall(0) == cell.Midnight(f.wall(0)) {
		return BarEnd
	}
	return ""
}
