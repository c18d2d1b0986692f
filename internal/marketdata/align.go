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

// Pair is two aligned return series. Its slices may be shared, so they are read-only.
type Pair struct {
	Name         string // "X/Y"
	XName, YName string
	Times        []int64 // Unix ns, strictly rising; a date is its UTC midnight
	X, Y         []float64
	Daily        bool
}

// Aligned is any number of return series on the times they all have.
type Aligned struct {
	Names   []string
	Times   []int64
	Returns [][]float64 // one for each name
	Daily   bool
}

// Pairs pairs X with each Y, each pair on the times its own two series have.
// Unless --y named it, a Y that shares too few with X is left out with a
// warning, so that one short column does not stop a wide file.
func (h *History) Pairs() ([]Pair, error) {
	chosen, err := h.Chosen()
	if err != nil {
		return nil, err
	}
	x := chosen[0]
	if len(chosen) == 1 {
		return nil, fmt.Errorf("a pair needs two series, and %s has only %s; name a second file, or give --column once for each series",
			x.Table.Place(), x.Column)
	}
	var pairs []Pair
	var skipped []error
	for _, y := range chosen[1:] {
		a, err := h.align([]*Series{x, y})
		switch {
		case err == nil:
			pairs = append(pairs, Pair{x.Name + "/" + y.Name, x.Name, y.Name, a.Times, a.Returns[0], a.Returns[1], a.Daily})
		case h.mayLeaveOut(y, err):
			skipped = append(skipped, err)
		default:
			return nil, err
		}
	}
	if len(pairs) == 0 {
		return nil, skipped[0]
	}
	for _, err := range skipped {
		h.warn("a pair is left out: " + err.Error())
	}
	return pairs, nil
}

// Align gives the returns of the named series on the times they all have.
func (h *History) Align(names ...string) (Aligned, error) {
	series := make([]*Series, len(names))
	for i, name := range names {
		var err error
		if series[i], err = h.find(name); err != nil {
			return Aligned{}, err
		}
	}
	return h.align(series)
}

// align matches prices first and takes returns after, so that all the returns
// of one time span the same interval and a gap is never a zero.
func (h *History) align(given []*Series) (Aligned, error) {
	series := make([]*Series, len(given))
	for i, s := range given {
		var err error
		if series[i], err = h.prepare(s); err != nil {
			return Aligned{}, err
		}
	}
	a := Aligned{Names: namesOf(series), Daily: series[0].Daily}
	name := strings.Join(a.Names, "/")
	times, err := h.commonTimes(name, series)
	if err != nil {
		return Aligned{}, err
	}
	if h.plan.every > cell.Day {
		// This follows alignment, so that a week ends on the same day for a market
		// that trades on Sundays and one that does not.
		times = pick(times, returns.BarRows(times, h.plan.every))
	}
	// The first price only starts the first return.
	first := 0
	if slices.ContainsFunc(series, func(s *Series) bool { return s.Kind == pricefile.Prices }) {
		first = 1
	}
	a.Times = times[first:]
	for _, s := range series {
		a.Returns = append(a.Returns, s.returnsAt(times, h.plan.every)[first:])
	}
	if len(a.Times) == 0 {
		return Aligned{}, overlapError{fmt.Errorf("%s: a return needs two prices, and there is only that of %s", name, series[0].when(times[0]))}
	}
	if h.plan.maxGap == 0 {
		return a, nil
	}
	return h.dropGaps(name, a, times)
}

// dropGaps drops the returns that span more than --max-gap. The times of all are the last of times.
func (h *History) dropGaps(name string, all Aligned, times []int64) (Aligned, error) {
	kept := Aligned{Names: all.Names, Daily: all.Daily, Returns: make([][]float64, len(all.Returns))}
	lead := len(times) - len(all.Times)
	for i, t := range all.Times {
		if before := i + lead - 1; before < 0 || t-times[before] <= h.plan.maxGap {
			kept.Times = append(kept.Times, t)
			for s, column := range all.Returns {
				kept.Returns[s] = append(kept.Returns[s], column[i])
			}
		}
	}
	dropped := len(all.Times) - len(kept.Times)
	if dropped > 0 && len(kept.Times) <= 1-lead {
		return Aligned{}, pricefile.FlagErrorf("--max-gap %s drops every return of %s; give more than the time between its rows", h.plan.MaxGap, name)
	}
	if dropped > 0 {
		h.warn(fmt.Sprintf("%s: dropped %s of %s returns for spanning more than %s",
			name, humanize.Count(dropped), humanize.Count(len(all.Times)), h.plan.MaxGap))
	}
	return kept, nil
}
