package marketdata

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"cotail/internal/format/humanize"
	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/quality"
	"cotail/internal/marketdata/returns"
)

// distantLags are those that a wrong date or time zone would make, in rows of some length.
func distantLags(step int64) []int {
	const widestZone = 14
	lags := []int{2, 3, 4, 5}
	for shift := hour / 2; step > 0 && shift <= widestZone*hour; shift += hour / 2 {
		if shift%step == 0 && shift/step > 5 {
			lags = append(lags, int(shift/step))
		}
	}
	return lags
}

// checkBarLengths warns of bars of two lengths. If their times are their starts,
// a long bar is matched with the price at the end of the first short one.
func checkBarLengths(p *Pair, x, y *Series, timing quality.Timing) []note {
	short, long := x, y
	if short.barLength() > long.barLength() {
		short, long = y, x
	}
	known := x.BarTime != "" && y.BarTime != "" && !p.Daily
	hasReturns := x.Kind == pricefile.Returns || y.Kind == pricefile.Returns // see commonTimes
	differ := short.step > 0 && short.step < long.barLength() && len(p.Times) >= leastBars && !x.lagged && !y.lagged
	if !differ || known || hasReturns || timing.InStep {
		return nil
	}
	var advice string
	switch weekday := time.Unix(0, long.Times[len(long.Times)/2]).UTC().Weekday(); {
	case !p.Daily && returns.Start(long.Times[0], long.step) == long.Times[0]:
		advice = "--every " + length(long.step)
	case !p.Daily:
		advice = "--bar-time start"
	case long.step == week && weekday <= time.Monday:
		advice = "--lag " + assignment(long.Name, strconv.Itoa(int(time.Friday-weekday))+"d")
	case long.barLength() == month && short.step == cell.Day:
		advice = "--lag " + assignment(long.Name, "1")
	default:
		return nil
	}
	return []note{warningf("%s: %s has bars of %s and %s of %s, from %s; if their times are the bars' starts, "+
		"prices of different moments are matched, so give %s",
		p.Name, short.Name, length(short.step), long.Name, length(long.barLength()), p.when(0), advice)}
}

// barLength is the series' step, or about a month if every row is dated the first of one.
func (s *Series) barLength() int64 {
	if s.Daily && !slices.ContainsFunc(s.Times, func(t int64) bool { return time.Unix(0, t).UTC().Day() != 1 }) {
		return month
	}
	return s.step
}

func (h *History) describeLag(p *Pair, x, y *Series, step int64, timing quality.Timing) note {
	rows := max(timing.Lag, -timing.Lag)
	distance, same := humanize.Counted(rows, "row"), "in the same row"
	if step == cell.Day {
		distance, same = humanize.Counted(rows, "day"), "on the same day"
	}
	order := "after"
	if timing.Lag < 0 {
		order = "before"
	}
	finding := fmt.Sprintf("moves %s %s %s from %s to %s (correlation %.2f at that lag, %.2f %s), which hides their dependence",
		distance, order, p.XName, p.when(timing.From), p.when(timing.To-1), timing.Lagged, timing.Same, same)

	lag := "--lag " + assignment(p.YName, h.lagToMatch(x, y, step, timing.Lag))
	coarser := "--every 1w"
	if p.Daily && step != cell.Day {
		coarser = "a longer --every"
	} else if !p.Daily {
		coarser = "--every " + length(coarserInterval(step))
	}
	switch same, lagged := math.Abs(timing.Same), math.Abs(timing.Lagged); {
	case timing.To-timing.From < len(p.Times):
		return warningf("%s: %s %s; check its times there, or take that period alone with --from, --to and %s", p.Name, p.YName, finding, lag)
	case lagged < same && oftenStill(p, timing.Lag):
		return warningf("%s: %s partly %s; one of them trades too seldom for this interval, so give %s", p.Name, p.YName, finding, coarser)
	case lagged < same:
		return warningf("%s: %s partly %s, as when markets close or trade at different times; "+
			"give %s to take in both moves (%s would take only the lesser)", p.Name, p.YName, finding, coarser, lag)
	case lagged < 4*same:
		return warningf("%s: %s %s, as when markets close or trade at different times; give %s, or %s to take in both moves",
			p.Name, p.YName, finding, lag, coarser)
	case !p.Daily && rows > 1:
		return warningf("%s: %s %s; if their clocks differ, give --timezone or %s", p.Name, p.YName, finding, lag)
	}
	return warningf("%s: %s %s; if they are dated or close at different times, give %s", p.Name, p.YName, finding, lag)
}

// oftenStill reports whether the series that moves later has no new price in many rows.
func oftenStill(p *Pair, lag int) bool {
	later, zeros := p.Y, 0
	if lag < 0 {
		later = p.X
	}
	for _, change := range later {
		if change == 0 {
			zeros++
		}
	}
	return 10*zeros > len(later)
}

// lagToMatch returns the value of --lag that undoes a lag of Y. Rows suit a
// market that closes later. A length of time suits one whose times are wrong,
// which shows in that more of them then match.
func (h *History) lagToMatch(x, y *Series, step int64, lag int) string {
	shift := -int64(lag) * step
	moved := &Series{Series: y.Series}
	moved.delay(shift)
	matchesMore := 100*len(returns.Common(x.Times, moved.Times)) > 101*len(returns.Common(x.Times, y.Times))
	if step > 0 && (matchesMore || y.step < step && step <= week || !y.Daily && lag*lag > 1) {
		return length(shift)
	}
	return strconv.Itoa(-lag)
}

// coarserInterval returns a usual interval of at least five steps.
func coarserInterval(step int64) int64 {
	usual := []time.Duration{time.Minute, 5 * time.Minute, 30 * time.Minute, time.Hour}
	if i := slices.IndexFunc(usual, func(d time.Duration) bool { return int64(d) >= 5*step }); i >= 0 {
		return int64(usual[i])
	}
	return cell.Day
}
