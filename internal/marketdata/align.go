package marketdata

import (
	"cmp"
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
	Untimed      bool // it is a plain sample, and Times are row numbers, as seconds
	// Warnings say what is suspect in the pair's data, and Notices what was done to it. They name no folders.
	Warnings, Notices []string

	opposed bool // Y rises when X falls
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
	x, ys := chosen[0], chosen[1:]
	if len(ys) == 0 { // the only others, if any, are metrics
		ys = slices.DeleteFunc(slices.Clone(h.series), func(s *Series) bool { return s == x })
	}
	if len(ys) == 0 {
		return nil, fmt.Errorf("a pair needs two series, and %s has only %s; name a second file, or give --column once for each series",
			x.Table.Place(), x.Column)
	}
	var pairs []Pair
	var skipped []error
	for i, result := range h.pairAll(x, ys) {
		h.tell(result.notes)
		switch {
		case result.err == nil:
			pairs = append(pairs, result.pair)
		case h.mayLeaveOut(ys[i], result.err):
			skipped = append(skipped, result.err)
		default:
			return nil, result.err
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

// A pairing is what came of aligning X with one Y.
type pairing struct {
	pair  Pair
	notes []note
	err   error
}

func (h *History) pairAll(x *Series, ys []*Series) []pairing {
	results := make([]pairing, len(ys))
	inParallel(len(ys)+1, func(i int) {
		if i == 0 { // X is prepared while the first Y is
			_, _ = x.prepared()
			return
		}
		_, _ = ys[i-1].prepared()
		results[i-1] = h.pair(x, ys[i-1])
	})
	return results
}

func (h *History) pair(x, y *Series) pairing {
	a := alignment{plan: &h.plan}
	if err := a.align([]*Series{x, y}); err != nil {
		return pairing{notes: a.notes, err: err}
	}
	p := Pair{
		Name: a.name, XName: x.Name, YName: y.Name,
		Times: a.Times, X: a.Returns[0], Y: a.Returns[1], Daily: a.Daily, Untimed: x.Table.Untimed,
	}
	notes := slices.Concat(a.notes, h.checkPair(&p, a.series[0], a.series[1]))
	p.Warnings, p.Notices = wordForReport(notes)
	return pairing{pair: p, notes: notes}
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
	a := alignment{plan: &h.plan}
	err := a.align(series)
	h.tell(a.notes)
	return a.Aligned, err
}

// An alignment is Aligned in the making, with the notes on it and its series.
type alignment struct {
	Aligned
	plan   *plan
	name   string
	series []*Series // prepared
	notes  []note
}

// align matches prices first and takes returns after, so that all the returns
// of one time span the same interval and a gap is never a zero.
func (a *alignment) align(read []*Series) error {
	for _, s := range read {
		prepared, err := s.prepared()
		a.notes = append(a.notes, prepared.notes...)
		if err != nil {
			return err
		}
		a.series = append(a.series, prepared)
	}
	a.Names, a.Daily = namesOf(a.series), a.series[0].Daily
	a.name = strings.Join(a.Names, "/")
	a.matchBarLengths()
	times, err := a.commonTimes()
	if err != nil {
		return err
	}
	if a.plan.every > cell.Day {
		// This follows alignment, so that a week ends on the same day for a market
		// that trades on Sundays and one that does not.
		times = pricefile.Pick(times, returns.BarRows(times, a.plan.every))
	}
	// The first price only starts the first return.
	first := 0
	if slices.ContainsFunc(a.series, func(s *Series) bool { return s.Kind != pricefile.Returns }) {
		first = 1
	}
	a.Times = times[first:]
	for _, s := range a.series {
		a.Returns = append(a.Returns, s.returnsAt(times, a.plan.every)[first:])
	}
	if len(a.Times) == 0 {
		return overlapError{fmt.Errorf("%s: a return needs two prices, and there is only that of %s", a.name, a.series[0].when(times[0]))}
	}
	if a.plan.maxGap == 0 && first == 1 {
		a.notes = append(a.notes, checkGaps(a.name, times, a.Daily)...)
	}
	return a.dropReturns(times)
}

// matchBarLengths resamples bars to the longest among them, if all are known to be timed by their starts.
func (a *alignment) matchBarLengths() {
	unsure := func(s *Series) bool {
		return s.BarTime != pricefile.BarStart || s.step == 0 || s.Daily || len(s.Times) < leastBars
	}
	if slices.ContainsFunc(a.series, unsure) {
		return
	}
	longest := slices.MaxFunc(a.series, func(a, b *Series) int { return cmp.Compare(a.step, b.step) })
	for i, s := range a.series {
		if s.step == longest.step {
			continue
		}
		if bars := s.onBarsOf(longest); len(bars.Times) > 0 {
			a.series[i] = bars
			a.notes = append(a.notes, noticef("%s: the %s bars of %s are resampled to those of %s, as with --every %s",
				a.name, length(s.step), s.Name, longest.Name, length(longest.step)))
		}
	}
}

// dropReturns drops those that span a futures roll, or more than --max-gap. The
// times are those of the prices, and end with those of the returns.
func (a *alignment) dropReturns(times []int64) error {
	lead := len(times) - len(a.Times)
	var rows []int
	for i := 1; i < len(times) && a.plan.maxGap > 0; i++ {
		if times[i]-times[i-1] > a.plan.maxGap {
			rows = append(rows, i-lead)
		}
	}
	if len(rows) > 0 && len(rows) == len(times)-1 {
		return pricefile.FlagErrorf("--max-gap %s drops every return of %s; give more than the time between its rows", a.plan.MaxGap, a.name)
	}
	if len(rows) > 0 {
		a.notes = append(a.notes, noticef("%s: dropped %s of %s returns for spanning more than %s",
			a.name, humanize.Count(len(rows)), humanize.Count(len(a.Times)), a.plan.MaxGap))
	}
	for _, s := range a.series {
		for _, roll := range s.Rolls {
			if i, _ := slices.BinarySearch(times, roll.Time); i > 0 && i < len(times) {
				rows = append(rows, i-lead)
			}
		}
	}
	if len(rows) == 0 {
		return nil
	}
	slices.Sort(rows)
	rows = slices.Compact(rows)
	if len(rows) == len(a.Times) {
		return overlapError{fmt.Errorf("%s: every return spans a change of contract; give a shorter --every, or --adjust no", a.name)}
	}
	a.Times = pricefile.Without(a.Times, rows)
	for i, column := range a.Returns {
		a.Returns[i] = pricefile.Without(column, rows)
	}
	return nil
}
