package marketdata

import (
	"slices"

	"cotail/internal/format/humanize"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/quality"
)

// moveTimes holds the times at which any of the chosen series moves.
type moveTimes struct {
	all     map[int64]bool
	byTable map[*pricefile.Table]map[int64]bool
}

func (h *History) findMoves() moveTimes {
	moves := moveTimes{map[int64]bool{}, map[*pricefile.Table]map[int64]bool{}}
	chosen, _ := h.Chosen() // a wrong choice is reported before any series is prepared
	for _, read := range chosen {
		if read.Err != nil {
			continue
		}
		s := read.cleaned()
		if moves.byTable[s.Table] == nil {
			moves.byTable[s.Table] = map[int64]bool{}
		}
		for i, repeats := range s.repeats() {
			if !repeats && i > 0 {
				moves.all[s.Times[i]], moves.byTable[s.Table][s.Times[i]] = true, true
			}
		}
	}
	return moves
}

// repeats says of each row whether its price is that of the row before.
func (s *Series) repeats() []bool {
	if s.Kind == pricefile.Returns {
		return quality.AreZero(s.Values)
	}
	repeats := make([]bool, len(s.Values))
	for i := 1; i < len(s.Values); i++ {
		repeats[i] = s.Values[i] == s.Values[i-1]
	}
	return repeats
}

// dropFilled leaves out the rows that only repeat the prices before them. A
// price that is unchanged while others move stays, unless its market is closed
// at that hour of the week, or its whole file repeats more often than by chance.
func (s *Series) dropFilled(moves moveTimes) {
	repeats := s.repeats()
	filled := quality.WhileClosed(s.Times, repeats)
	for _, i := range filled {
		repeats[i] = false
	}
	var inOwnFile []int
	for i, t := range s.Times {
		isRoll := slices.ContainsFunc(s.Rolls, func(roll pricefile.Roll) bool { return repeats[i] && roll.Time == t })
		switch {
		case !repeats[i] || isRoll:
		case !moves.all[t]:
			filled = append(filled, i)
		case !moves.byTable[s.Table][t]:
			inOwnFile = append(inOwnFile, i)
		}
	}
	slices.Sort(filled)
	// Where the others are filled alike, a few more repeats are true closes and not this market's own holidays.
	const leastHolidayShare = 0.015
	filledAlike := slices.ContainsFunc(filled, func(i int) bool { return !moves.all[s.Times[i]] })
	if filledAlike && float64(len(inOwnFile)) < leastHolidayShare*float64(len(s.Times)-len(filled)) {
		inOwnFile = nil
	}
	if len(inOwnFile) > 0 && (s.Kind == pricefile.Returns || quality.RepeatsBeyondChance(pricefile.Without(s.Values, filled))) {
		filled = append(filled, inOwnFile...)
		slices.Sort(filled)
	}
	if len(filled) > 0 {
		s.noticef("dropped %s of %s as filled: %s", humanize.Count(len(filled)), humanize.Counted(len(s.Times), "row"),
			examplesOf(filled, func(i int) string { return s.when(s.Times[i]) }))
		s.dropRows(filled)
	}
}

// checkFilled warns of a pair's zero returns that look filled in.
func checkFilled(p *Pair) []note {
	const leastShare = 0.01
	zeros := 0
	for i := range p.X {
		if p.X[i] == 0 || p.Y[i] == 0 {
			zeros++
		}
	}
	if float64(zeros) < leastShare*float64(len(p.X)) {
		return nil
	}
	x, y := quality.AreZero(p.X), quality.AreZero(p.Y)
	closedX, closedY := quality.WhileClosed(p.Times, x), quality.WhileClosed(p.Times, y)
	whose, rows := "both prices", quality.Together(x, y)
	switch {
	case len(rows) > 0:
	case len(closedX) > len(closedY):
		whose, rows = "the price of "+p.XName, closedX
	case len(closedY) > 0:
		whose, rows = "the price of "+p.YName, closedY
	default:
		return nil
	}
	return []note{warningf("%s: %s of %s only repeat %s, as when a closed market is filled in: %s; give --drop-filled to leave them out",
		p.Name, humanize.Count(len(rows)), humanize.Counted(len(p.Times), "row"), whose, examplesOf(rows, p.when))}
}
