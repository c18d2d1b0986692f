package join

import (
	"cmp"
	"fmt"
	"slices"

	"cotail/internal/marketdata/pricefile"
)

// concatenate makes one series of its parts, which are in the order of their first rows.
func concatenate(parts []part) (*pricefile.Series, error) {
	longest := slices.MaxFunc(parts, func(a, b part) int { return len(a.Times) - len(b.Times) })
	rows, hasOffsets := 0, false
	for _, p := range parts {
		if err := p.agreeWith(longest); err != nil {
			return nil, err
		}
		rows += len(p.Times)
		hasOffsets = hasOffsets || p.Offsets != nil
	}

	s := *longest.Series
	s.Times, s.Values, s.Offsets = make([]int64, 0, rows), make([]float64, 0, rows), nil
	s.Actions, s.Rolls, s.Warnings, s.Missing = nil, nil, nil, 0
	overlaps := false
	for i, p := range parts {
		if i > 0 {
			before := parts[i-1]
			overlaps = overlaps || p.Times[0] <= lastTime(before.Series)
			if p.Contracts.First != before.Contracts.Last && p.Times[0] > lastTime(before.Series) {
				s.Rolls = append(s.Rolls, pricefile.Roll{Time: p.Times[0]})
			}
		}
		s.Times, s.Values = append(s.Times, p.Times...), append(s.Values, p.Values...)
		if hasOffsets {
			s.Offsets = append(s.Offsets, p.Offsets...)
			s.Offsets = append(s.Offsets, make([]int32, len(s.Times)-len(s.Offsets))...)
		}
		s.Actions, s.Rolls = appendNew(s.Actions, p.Actions), appendNew(s.Rolls, p.Rolls)
		s.Warnings = appendNew(s.Warnings, p.Warnings)
		s.Missing += p.Missing
		s.Zoned = s.Zoned && p.Zoned
		s.BarTime = cmp.Or(s.BarTime, p.BarTime)
		s.Err = cmp.Or(s.Err, p.Err)
	}
	if overlaps {
		mergeRows(&s)
	}
	return &s, nil
}

// agreeWith fails if two parts were read in ways that cannot be joined.
func (p part) agreeWith(other part) error {
	if p.Daily && !other.Daily && len(p.Times) == 1 { // one row cannot show that it is intraday
		p.Times, p.Daily = []int64{p.FirstInstant}, false
	}
	switch {
	case p.Daily != other.Daily:
		return fmt.Errorf("%s and %s look like parts of one history, but one is daily and the other intraday; "+
			"give --frequency, or rename them if they are different series", p.path, other.path)
	case p.Kind != other.Kind:
		return fmt.Errorf("%s and %s look like parts of one history, but hold %s and %s; "+
			"give --input, or rename them if they are different series", p.path, other.path, p.Kind, other.Kind)
	}
	return nil
}

func appendNew[T comparable](items, more []T) []T {
	for _, item := range more {
		if !slices.Contains(items, item) {
			items = append(items, item)
		}
	}
	return items
}

// mergeRows sorts the rows of overlapping parts, and keeps once those that several have.
func mergeRows(s *pricefile.Series) {
	order := make([]int, len(s.Times))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(s.Times[a], s.Times[b]), a-b) })
	order = slices.CompactFunc(order, func(a, b int) bool { return s.Times[a] == s.Times[b] && s.Values[a] == s.Values[b] })
	s.Pick(order)
}
