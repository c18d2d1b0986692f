package marketdata

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"cotail/internal/format/humanize"
	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/quality"
	"cotail/window"
)

const (
	hour          = int64(time.Hour)
	shortestNight = 3 * hour
	week          = 7 * cell.Day
	month         = 30 * cell.Day
	// leastBars is how many rows show the length of their bars beyond doubt.
	leastBars = 10
)

func (p *Pair) when(row int) string { return pricefile.When(p.Times[row], p.Daily) }

// TailCaution says why the pair's extremes are not in the tails that are watched, or is "".
func (p *Pair) TailCaution(tails window.Tails) string {
	if p.Untimed && tails.X == window.Lower && slices.Min(p.X) >= 0 {
		return fmt.Sprintf("%s: no value of %s is negative; if they are the sizes of losses, give --tail upper", p.Name, p.XName)
	}
	if !p.opposed || tails.X != tails.Y || tails.X == window.Abs {
		return ""
	}
	other := window.Tails{X: window.Lower, Y: window.Upper}
	if tails.X == window.Upper {
		other = window.Tails{X: window.Upper, Y: window.Lower}
	}
	return fmt.Sprintf("%s: %s rises when %s falls, so their extremes meet in opposite tails; give --tail %s to watch those",
		p.Name, p.YName, p.XName, other)
}

// checkPair returns the warnings about a pair of prepared series.
func (h *History) checkPair(p *Pair, x, y *Series) []note {
	step := quality.Step(p.Times)
	timing := quality.CheckTiming(p.X, p.Y, distantLags(step)...)
	p.opposed = timing.Opposed
	if p.Untimed {
		return nil
	}
	notes := checkBarLengths(p, x, y, timing)
	if notes == nil && timing.Lag != 0 {
		notes = []note{h.describeLag(p, x, y, step, timing)}
	}
	if !h.plan.DropFilled {
		notes = append(notes, checkFilled(p)...)
	}
	return notes
}

// length writes a length of time as flags take it.
func length(d int64) string {
	switch {
	case d < 0:
		return "-" + length(-d)
	case d%cell.Day == 0:
		return strconv.FormatInt(d/cell.Day, 10) + "d"
	}
	return humanize.Duration(time.Duration(d))
}

// checkGaps warns of returns that span a hole in the data. The times are those of the prices.
func checkGaps(name string, times []int64, daily bool) []note {
	rows, limit := quality.Gaps(times)
	if len(rows) == 0 {
		return nil
	}
	if limit > cell.Day {
		limit -= limit % cell.Day
	}
	gaps := examplesOf(rows, func(i int) string {
		seconds := (float64(times[i]) - float64(times[i-1])) / 1e9
		return fmt.Sprintf("%s from %s to %s", humanize.Span(seconds), pricefile.When(times[i-1], daily), pricefile.When(times[i], daily))
	})
	return []note{warningf("%s: the move over a gap in the data counts as one return: %s; give --max-gap %s to leave it out",
		name, gaps, length(limit-limit%hour))}
}
