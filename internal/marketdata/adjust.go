package marketdata

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"cotail/internal/format/humanize"
	"cotail/internal/marketdata/label"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/quality"
)

// Vendors list splits and payouts beside adjusted and unadjusted prices alike,
// so the prices must show which they are. These are log likelihood ratios.
const (
	// strongEvidence overrules a vendor's habit, or a split of the other direction.
	strongEvidence = 3
	// certainEvidence overrules a label, or the series' other payouts.
	certainEvidence = 10
)

// factors holds, by row, what an event divided the price by since the row before.
type factors map[int]float64

func (f factors) rows() []int { return slices.Sorted(maps.Keys(f)) }

// adjust takes the splits, payouts and rolls that the file lists out of the
// returns. It scales the earlier prices, so that the last stays as it was quoted.
func (s *Series) adjust() {
	if s.Kind == pricefile.Returns {
		s.Rolls = nil
	}
	s.Rolls = slices.DeleteFunc(slices.Clone(s.Rolls), func(roll pricefile.Roll) bool { return s.rowAfter(roll.Time) == 0 })
	if s.Kind == pricefile.Prices && s.Table.Format.Adjust != pricefile.No {
		quoted := s.Values
		splits := s.adjustSplits()
		s.adjustPayouts(quoted, splits > 0)
	}
	s.adjustRolls()
}

// rowAfter returns the first row at or after a time, or 0 if the time is not within the series.
func (s *Series) rowAfter(t int64) int {
	row, _ := slices.BinarySearch(s.Times, t)
	if row == len(s.Times) {
		return 0
	}
	return row
}

func (s *Series) divideBefore(events factors) {
	if len(events) == 0 {
		return
	}
	rows := events.rows()
	s.Values = slices.Clone(s.Values)
	divisor := 1.0
	for i := rows[len(rows)-1] - 1; i >= 0; i-- {
		if last := len(rows) - 1; last >= 0 && rows[last] == i+1 {
			divisor = finite(divisor * events[i+1])
			rows = rows[:last]
		}
		s.Values[i] = finite(s.Values[i] / divisor)
	}
}

// finite keeps a positive number from overflowing or vanishing, whatever a file holds.
func finite(v float64) float64 { return min(max(v, math.SmallestNonzeroFloat64), math.MaxFloat64) }

// adjustSplits adjusts for each split that the prices show, and returns their number.
func (s *Series) adjustSplits() int {
	certain, likely := factors{}, factors{}
	for _, action := range s.Actions {
		row := s.rowAfter(action.Time)
		if action.Event != label.Split || row == 0 {
			continue
		}
		move, ratio := quality.MoveTo(s.Values, row), action.Size
		if move.Evidence(1/ratio) > strongEvidence { // some vendors give old shares for one new
			ratio = 1 / ratio
		}
		switch evidence := move.Evidence(ratio); {
		case evidence > strongEvidence || s.Table.Format.Adjust == pricefile.Yes && evidence > -certainEvidence:
			certain[row] = ratio
		case evidence > -strongEvidence:
			likely[row] = ratio
		}
	}
	if len(certain) == 0 {
		return 0
	}
	maps.Copy(certain, likely) // a small stock dividend goes the way of the large splits
	s.divideBefore(certain)
	s.noticef("adjusted for %s that the file lists: %s", humanize.Counted(len(certain), "split"), examplesOf(certain.rows(), func(row int) string {
		return fmt.Sprintf("%.4g for 1 on %s", certain[row], s.when(s.Times[row]))
	}))
	return len(certain)
}

// adjustPayouts adds dividends and capital gains to their day's return, if the
// prices fall by them. Each is tried alone too: some vendors adjust for only
// one, and some count the gains among the dividends as well.
func (s *Series) adjustPayouts(quoted []float64, hasUnadjustedSplits bool) {
	var best factors
	var bestEvidence float64
	for _, events := range [][]label.Event{{label.Dividend, label.CapitalGain}, {label.Dividend}, {label.CapitalGain}} {
		payouts, evidence := s.payouts(quoted, events)
		if len(payouts) > 0 && (best == nil || evidence > bestEvidence+1) {
			best, bestEvidence = payouts, evidence
		}
	}
	if best == nil {
		return
	}
	needed := 0.0
	switch {
	case hasUnadjustedSplits:
		needed = -strongEvidence
	case s.SaysAdjusted():
		needed = certainEvidence
	case s.UsuallyAdjusted:
		needed = strongEvidence
	}
	dates := examplesOf(best.rows(), func(row int) string {
		return fmt.Sprintf("%s on %s", humanize.Percent(1-1/best[row]), s.when(s.Times[row]))
	})
	switch {
	case bestEvidence > needed || s.Table.Format.Adjust == pricefile.Yes:
		s.divideBefore(best)
		s.noticef("adjusted for %s that the file lists: %s", humanize.Counted(len(best), "payout"), dates)
	case bestEvidence > needed/2 && needed > 0:
		s.warnf("the prices are taken as adjusted, but tend to fall by the payouts that the file lists: %s; if they are not, give --adjust yes", dates)
	}
}

// payouts returns the factors of some kinds of payout, and the evidence that the prices fall by them.
func (s *Series) payouts(quoted []float64, events []label.Event) (payouts factors, evidence float64) {
	payouts = factors{}
	for _, action := range s.Actions {
		if row := s.rowAfter(action.Time); row > 0 && slices.Contains(events, action.Event) {
			payouts[row] = max(payouts[row], 1) + action.Size/quoted[row]
		}
	}
	for _, row := range payouts.rows() {
		own := quality.MoveTo(s.Values, row).Evidence(payouts[row])
		evidence += own
		if own < -certainEvidence && payouts[row] > 1.5 { // it is in another unit, such as pence
			delete(payouts, row)
		}
	}
	return payouts, evidence
}

// adjustRolls splices the contracts of a future. It leaves in Rolls those whose
// return the file does not give. That return is zero here, and pairs drop it.
func (s *Series) adjustRolls() {
	if len(s.Rolls) == 0 {
		return
	}
	splices := factors{}
	var unknown []pricefile.Roll
	for _, roll := range s.Rolls {
		row := s.rowAfter(roll.Time)
		if roll.Before == 0 || s.Kind == pricefile.Levels {
			roll.Before = s.Values[row]
			unknown = append(unknown, roll)
		}
		splices[row] = s.Values[row-1] / roll.Before
	}
	if s.Kind == pricefile.Prices {
		s.divideBefore(splices)
	}
	what := "so the return across each roll is left out"
	if len(unknown) < len(s.Rolls) {
		what = "so each return is taken within one contract"
	}
	s.noticef("the futures contract changes, %s: %s", what, examplesOf(s.Rolls, func(roll pricefile.Roll) string { return s.when(roll.Time) }))
	s.Rolls = unknown
}
