package marketdata

import (
	"fmt"
	"math"
	"slices"

	"cotail/internal/format/humanize"
	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/quality"
	"cotail/internal/marketdata/returns"
)

// clean returns a series with its events adjusted for and its invalid rows left
// out. It takes the steps in the order that live prices do, so that of trades
// with one time the last valid one counts.
func (h *History) clean(read *Series) *Series {
	s := &Series{Series: read.Series, Table: read.Table, flagName: read.flagName, notes: tableNotes(read.Table)}
	for _, warning := range s.Warnings {
		s.warnf("%s", warning)
	}
	s.doubtful = s.checkKind()
	s.dropNonPositive()
	s.adjust()
	s.step = quality.Step(s.Times)
	resampled := h.plan.every > 0 && !s.Daily
	if h.plan.DropSpikes {
		s.dropSpikes()
	} else {
		s.warnOfSpikes(min(h.plan.every, cell.Day))
	}
	s.warnOfDuplicates(resampled)
	if !resampled || s.Kind == pricefile.Returns || h.plan.DropFilled {
		s.dropDuplicates()
	}
	return s
}

// The methods of a stage replace the slices they change, as others share them.

// dropRows leaves out the rows at some sorted indexes.
func (s *Series) dropRows(rows []int) {
	s.Times = pricefile.Without(s.Times, rows)
	s.Values = pricefile.Without(s.Values, rows)
	s.Offsets = pricefile.Without(s.Offsets, rows)
}

func (s *Series) dropNonPositive() {
	if s.Kind != pricefile.Prices {
		return
	}
	var rows []int
	for i, v := range s.Values {
		if v <= 0 {
			rows = append(rows, i)
		}
	}
	if len(rows) > 0 {
		s.warnf("a zero or negative price is skipped, as it has no log return: %s",
			examplesOf(rows, func(i int) string { return fmt.Sprintf("%g on %s", s.Values[i], s.when(s.Times[i])) }))
		s.dropRows(rows)
	}
}

// duplicates returns the rows whose time the next row has too.
func (s *Series) duplicates() []int {
	var rows []int
	for i := 1; i < len(s.Times); i++ {
		if s.Times[i] == s.Times[i-1] {
			rows = append(rows, i-1)
		}
	}
	return rows
}

func (s *Series) dropDuplicates() { s.dropRows(s.duplicates()) }

func (s *Series) warnOfDuplicates(resampled bool) {
	// Trades share their times as a matter of course, and resampling keeps the last anyway.
	if s.Table.Recording || resampled && s.step == 0 {
		return
	}
	rows := s.duplicates()
	if resampled && 4*len(rows) > len(s.Times) {
		return
	}
	times := slices.Compact(pricefile.Pick(s.Times, rows))
	if len(times) > 0 {
		s.warnf("duplicate times, of which the last row is used: %s", examplesOf(times, s.when))
	}
}

// spikes returns the rows with a lone value that the next takes back.
func (s *Series) spikes() []int {
	switch s.Kind {
	case pricefile.Levels:
		return quality.SpikesInChanges(differences(s.Values))
	case pricefile.Returns:
		if s.Table.Untimed { // its rows are in no order
			return nil
		}
		return quality.SpikesInChanges(s.Values)
	default:
		return quality.Spikes(s.Values)
	}
}

func (s *Series) describeSpike(i int) string {
	if s.Kind == pricefile.Returns {
		return fmt.Sprintf("a return of %.3g and then %.3g on %s", s.Values[i], s.Values[i+1], s.when(s.Times[i]))
	}
	return fmt.Sprintf("%.6g between %.6g and %.6g on %s", s.Values[i], s.Values[i-1], s.Values[i+1], s.when(s.Times[i]))
}

// warnOfSpikes passes over those that a later price of their time or interval
// replaces, and a day's flicker of a pegged currency.
func (s *Series) warnOfSpikes(every int64) {
	const leastDailyMove = 0.02
	if s.doubtful {
		return
	}
	interval := max(every, 1)
	rows := slices.DeleteFunc(s.spikes(), func(i int) bool {
		flicker := s.Daily && s.Kind == pricefile.Prices && math.Abs(s.Values[i]/s.Values[i-1]-1) < leastDailyMove
		return flicker || returns.Start(s.Times[i], interval) == returns.Start(s.Times[i+1], interval)
	})
	if len(rows) > 0 {
		s.warnf("a price is far from its neighbours, and the next takes it back: %s; if it is a bad print, give --drop-spikes",
			examplesOf(rows, s.describeSpike))
		s.hasSpikes = true
	}
}

func (s *Series) dropSpikes() {
	rows := s.spikes()
	if len(rows) == 0 {
		return
	}
	s.noticef("dropped %s: %s", humanize.Counted(len(rows), "spike"), examplesOf(rows, s.describeSpike))
	if s.Kind == pricefile.Returns { // the way back is as false as the way out
		for _, i := range rows {
			rows = append(rows, i+1)
		}
		rows = slices.Compact(slices.Sorted(slices.Values(rows)))
	}
	s.dropRows(rows)
}
