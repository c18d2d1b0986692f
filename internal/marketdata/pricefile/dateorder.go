package pricefile

import (
	"math"
	"slices"
	"strings"

	"cotail/internal/marketdata/cell"
)

// orderDetector keeps the orders of day, month and year under which a column makes sense.
type orderDetector struct {
	column     *timeColumn
	candidates []orderCandidate
	example    row // the first date that the candidates disagree on, alone in its row
}

type orderCandidate struct {
	order    cell.Order
	failures int
	previous int64
	distance float64 // the sum of the steps from row to row, whatever their direction
}

func newOrderDetector(t *timeColumn) *orderDetector {
	s := &orderDetector{column: t}
	for _, order := range orders {
		s.candidates = append(s.candidates, orderCandidate{order: order})
	}
	return s
}

func (s *orderDetector) observe(row row) {
	t := *s.column
	if !t.isIn(row) {
		return
	}
	var walls [3]int64
	for i := range s.candidates {
		candidate := &s.candidates[i]
		t.format.Order = candidate.order
		stamp, ok := t.parse(row.cells)
		if !ok {
			candidate.failures++
			walls[i] = math.MinInt64
			continue
		}
		if candidate.previous != 0 {
			candidate.distance += math.Abs(float64(stamp.Wall) - float64(candidate.previous))
		}
		candidate.previous, walls[i] = stamp.Wall, stamp.Wall
	}
	valid := slices.DeleteFunc(walls[:], func(wall int64) bool { return wall == math.MinInt64 })
	if s.example.line == 0 && len(slices.Compact(valid)) > 1 {
		s.example.line, s.example.cells = row.line, []string{strings.Clone(row.at(t.date))}
	}
}

// best returns the candidates with the fewest failures. Those that agree count once.
func (s *orderDetector) best() []orderCandidate {
	least := slices.MinFunc(s.candidates, func(a, b orderCandidate) int { return a.failures - b.failures }).failures
	best := slices.DeleteFunc(slices.Clone(s.candidates), func(r orderCandidate) bool { return r.failures > least })
	return slices.CompactFunc(best, func(a, b orderCandidate) bool { return a.previous == b.previous && a.distance == b.distance })
}

// undecided reports whether further rows could change the choice. A sample of
// minutes may hold only 01/01/2024, on which the orders agree until the next day.
func (s *orderDetector) undecided() bool {
	dmy, mdy := s.candidates[0], s.candidates[1]
	return len(s.best()) > 1 || !showsOrder(*s.column) && dmy.failures == mdy.failures && dmy.failures <= s.candidates[2].failures
}

func (r *reader) chooseDateOrder(s *orderDetector) error {
	best := s.best()
	// If the day is misread as the year, daily rows are a year apart, so the smaller
	// distance wins. That cannot tell day from month: monthly data is plausible too.
	if last := len(best) - 1; last > 0 && best[last].order == cell.YMD {
		switch other := best[0].distance; {
		case 3*best[last].distance < min(other, best[last-1].distance):
			best = best[last:]
		case 3*min(other, best[last-1].distance) < best[last].distance || cell.NamesMonth(s.column.example):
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
