package marketdata

import (
	"fmt"
	"slices"
	"strings"

	"cotail/internal/format/humanize"
	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/returns"
)

// overlapError says that series have too few times in common.
type overlapError struct{ error }

// commonTimes returns the times that all the series have, and says how many rows that drops.
func (a *alignment) commonTimes() ([]int64, error) {
	name, series := a.name, a.series
	first := series[0]
	times := first.Times
	for _, s := range series[1:] {
		if s.Table.Untimed != first.Table.Untimed {
			return nil, fmt.Errorf("%s: only one of the series has times, so their rows cannot be matched; give times to both or neither", name)
		}
		if s.Daily != first.Daily {
			daily, intraday := first, s
			if s.Daily {
				daily, intraday = s, first
			}
			return nil, fmt.Errorf("%s is daily and %s is intraday; give --every 1d to use the last price of each day", daily.Name, intraday.Name)
		}
		if !s.Daily && s.Zoned != first.Zoned {
			local := first
			if first.Zoned {
				local = s
			}
			a.notes = append(a.notes, warningf("%s: its times name no zone and are taken as UTC; if they are local, give --timezone", local.Name))
		}
		times = returns.Common(times, s.Times)
	}
	if err := checkOverlap(name, series, len(times)); err != nil {
		return nil, overlapError{err}
	}
	var drops []string
	for _, s := range series {
		if s.Kind == pricefile.Returns && a.plan.every <= cell.Day && s.rowsBetween(times[0], times[len(times)-1]) > 2*len(times) {
			a.notes = append(a.notes, warningf("%s: most returns of %s have no match and are dropped, not added up; "+
				"if the other series is coarser, give --every with its interval", name, s.Name))
		}
		if n := len(s.Times) - len(times); n > 0 {
			drops = append(drops, fmt.Sprintf("%s of %s rows of %s", humanize.Count(n), humanize.Count(len(s.Times)), s.Name))
		}
	}
	if len(drops) > 0 {
		a.notes = append(a.notes, noticef("%s: %s in common; dropped %s", name, humanize.Counted(len(times), first.unit()), strings.Join(drops, " and ")))
	}
	return times, nil
}

func (s *Series) unit() string {
	switch {
	case s.Daily:
		return "date"
	case s.Table.Untimed:
		return "row"
	}
	return "time"
}

// rowsBetween counts the rows from one time to another, both included.
func (s *Series) rowsBetween(start, end int64) int {
	from, _ := slices.BinarySearch(s.Times, start)
	to, _ := slices.BinarySearch(s.Times, end+1)
	return max(0, to-from)
}

// checkOverlap fails if the series share under a fifth of the shortest's rows,
// unless they share a year of days or as many rows, and only their periods differ.
func checkOverlap(name string, series []*Series, common int) error {
	const enough = 250
	start, end := series[0].Times[0], series[0].Times[len(series[0].Times)-1]
	shortest := len(series[0].Times)
	var periods []string
	for _, s := range series {
		start, end = max(start, s.Times[0]), min(end, s.Times[len(s.Times)-1])
		shortest = min(shortest, len(s.Times))
		periods = append(periods, fmt.Sprintf("%s has %s from %s", s.Name, humanize.Count(len(s.Times)), s.period()))
	}
	possible := shortest // the most that could match in the period they all cover
	for _, s := range series {
		possible = min(possible, s.rowsBetween(start, end))
	}
	advice := "use files that cover the same period"
	switch mismatched := 5*common < possible; {
	case 5*common >= shortest || common >= enough && !mismatched:
		return nil
	case mismatched && series[0].Daily:
		advice = "their dates differ, so check them with monitor inspect, or move one with --lag"
	case mismatched && slices.ContainsFunc(series, func(s *Series) bool { return s.step == 0 }):
		advice = "trades seldom share a time, so give --every 1m, or another interval, to compare the last price of each"
	case mismatched:
		advice = "their clocks differ, so give --every to put them on one grid, or --timezone or --lag to move one"
	}
	return fmt.Errorf("%s: too little overlap, with %s in common (%s); %s",
		name, humanize.Counted(common, series[0].unit()), strings.Join(periods, ", "), advice)
}
