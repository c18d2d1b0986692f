package pricefile

import (
	"strings"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/label"
)

// findClock looks beside a column of dates for one with the time of day.
func (r *reader) findClock(t *timeColumn) {
	if len(r.format.timeColumns) > 0 {
		return
	}
	for _, c := range []int{t.date + 1, t.date - 1} {
		if c < 0 || c >= len(r.labels) {
			continue
		}
		first := r.body[0].at(c)
		packed := len(first) == 6 && cell.IsDigits(first) && r.header.line == 0 && t.format.Notation == cell.Digits
		if (r.labels[c].Is(label.Time) || strings.Contains(first, ":") || packed) && t.takeClock(c, r.body) {
			return
		}
	}
}

// takeClock makes a column the clock of t, if it holds times of day and t only dates.
func (t *timeColumn) takeClock(column int, rows []row) bool {
	joined := *t
	joined.clock, joined.clockDigits = column, 2
	for _, row := range rows {
		if text := row.at(column); cell.IsDigits(text) {
			joined.clockDigits = min(6, max(joined.clockDigits, len(text)+len(text)%2))
		}
	}
	dates, clocks := 0, 0
	for _, row := range rows {
		dates += count(t.isIn(row))
		clocks += count(row.at(column) != "" && joined.isIn(row))
	}
	for wall := range t.distinct(rows) {
		if wall != cell.Midnight(wall) {
			return false
		}
	}
	if 10*clocks < 9*dates {
		return false
	}
	*t = joined
	return true
}
