package marketdata

import (
	"fmt"
	"math"
	"slices"

	"cotail/internal/marketdata/label"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/quality"
	"cotail/internal/marketdata/returns"
)

// checkKind warns of a spread or a yield that is taken for prices or returns, and reports whether it did.
func (s *Series) checkKind() bool {
	if s.Kind == pricefile.Levels {
		s.noticef("its changes are differences in its own unit, and a change of 1 is shown as 100%%")
	}
	if s.KindGiven || s.Table.Recording || len(s.Values) == 0 {
		return false
	}
	sign := s.signOfLevels()
	if sign != "" {
		s.warnf("%s; if it is a spread or a yield, give --input %s", sign, assignment(s.flagName, "levels"))
	}
	return sign != ""
}

// signOfLevels says what makes a series look like a spread or a yield, or is "".
func (s *Series) signOfLevels() string {
	if s.Kind == pricefile.Returns {
		// An interest rate among returns persists too, but is seldom negative.
		if s.NegativeShare > 0.1 && quality.Persists(s.Values) {
			return "it is read as returns, but from " + s.period() + " each value stays near the last"
		}
		return ""
	}
	if row, ok := quality.ReachesZero(s.Values); ok {
		return "it comes to zero or below on " + s.when(s.Times[row]) + ", where log returns mean nothing"
	}
	if s.NegativeShare > 0.5 {
		return "it is mostly negative from " + s.period() + ", and so has no log returns"
	}
	if label.SaysLevel(s.Column) || label.SaysLevel(s.Name) {
		if row, ok := quality.NearsZero(s.Values); ok {
			return "it comes so near zero on " + s.when(s.Times[row]) + " that small changes make large log returns"
		}
	}
	return ""
}

// checkSteps warns of a series' steps that no market made: too large, or none for too long.
// The series has been moved later by delay.
func (s *Series) checkSteps(delay int64) {
	when := func(i int) string { return s.when(s.Times[i] - delay) }
	if s.Kind == pricefile.Prices && !s.doubtful {
		describe := func(i int) string { return fmt.Sprintf("%.6g to %.6g on %s", s.Values[i-1], s.Values[i], when(i)) }
		unitChanges, splits := quality.Jumps(s.Values)
		unitChanges = slices.DeleteFunc(unitChanges, func(i int) bool {
			return s.hasSpikes && i+1 < len(s.Values) && math.Abs(returns.Log(s.Values[i-1], s.Values[i+1])) < 1
		})
		if len(unitChanges) > 0 {
			s.warnf("a price is far from its neighbours, as after a slip of the unit or decimal mark: %s", examplesOf(unitChanges, describe))
		}
		// A split takes effect overnight.
		splits = slices.DeleteFunc(splits, func(i int) bool { return s.Times[i]-s.Times[i-1] < shortestNight })
		if len(splits) > 0 {
			s.warnf("a jump looks like a split (if it is one, use adjusted prices): %s", examplesOf(splits, describe))
		}
	}

	// Two weeks of days, or an hour of minutes. Trades repeat their price as a matter of course.
	long, what := 60, "a long run of one price, which may be stale or pegged"
	if s.Daily {
		long = 10
	} else if s.step == 0 {
		return
	}
	runs := quality.Runs(s.Values, long)
	if s.Kind == pricefile.Returns {
		what = "a long run of zero returns, which may be stale"
		runs = slices.DeleteFunc(runs, func(run quality.Run) bool { return s.Values[run.From] != 0 })
	}
	if len(runs) > 0 {
		s.warnf("%s: %s", what, examplesOf(runs, func(run quality.Run) string {
			return fmt.Sprintf("%d rows from %s to %s", run.To-run.From, when(run.From), when(run.To-1))
		}))
	}
}
