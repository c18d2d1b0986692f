package marketdata

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/quality"
	"cotail/internal/marketdata/returns"
)

// cut keeps the rows from one bound to the other.
func (s *Series) cut(from, to bound) {
	position := func(i int, b bound) int64 {
		if b.isDate {
			return s.Date(i)
		}
		return s.Times[i]
	}
	first := sort.Search(len(s.Times), func(i int) bool { return position(i, from) >= from.time })
	end := max(first, sort.Search(len(s.Times), func(i int) bool { return position(i, to) > to.time }))
	if first == end {
		s.Err = fmt.Errorf("%s has no rows between --from and --to: it runs from %s", s.Name, s.period())
	}
	s.Times, s.Values = s.Times[first:end], s.Values[first:end]
	if s.Offsets != nil {
		s.Offsets = s.Offsets[first:end]
	}
}

func (s *Series) when(t int64) string {
	if s.Table.Untimed {
		return fmt.Sprintf("row %d", t/1e9)
	}
	return pricefile.When(t, s.Daily)
}

func (s *Series) period() string {
	return s.when(s.Times[0]) + " to " + s.when(s.Times[len(s.Times)-1])
}

// moveRolls gives each roll the new time of its row.
func (s *Series) moveRolls(timeOf func(row int) int64) {
	rolls := make([]pricefile.Roll, 0, len(s.Rolls))
	for _, roll := range s.Rolls {
		if row := s.rowAfter(roll.Time); row > 0 {
			rolls = append(rolls, pricefile.Roll{Time: timeOf(row)})
		}
	}
	s.Rolls = rolls
}

// retime gives each row another time.
func (s *Series) retime(times []int64) {
	s.moveRolls(func(row int) int64 { return times[row] })
	s.Times = times
}

func (s *Series) delay(by int64) {
	if by == 0 {
		return
	}
	times := slices.Clone(s.Times)
	for i := range times {
		times[i] += by
	}
	s.retime(times)
}

// shift gives each time the value from so many rows earlier.
func (s *Series) shift(rows int) {
	if rows == 0 {
		return
	}
	s.moveRolls(func(row int) int64 {
		if row+rows >= len(s.Times) {
			return math.MaxInt64
		}
		return s.Times[max(0, row+rows)]
	})
	kept := max(0, len(s.Times)-max(rows, -rows))
	if rows > 0 {
		s.Times, s.Values = s.Times[len(s.Times)-kept:], s.Values[:kept]
	} else {
		s.Times, s.Values = s.Times[:kept], s.Values[len(s.Values)-kept:]
	}
	s.Offsets = nil
}

// resample keeps the last price of each interval, or the sum of its returns,
// under the interval's start. An interval with no row stays a gap.
func (s *Series) resample(every int64) {
	if every == cell.Day { // days go by the date as written
		dates := make([]int64, len(s.Times))
		latest := int64(math.MinInt64)
		for i := range dates {
			latest = max(latest, s.Date(i))
			dates[i] = latest
		}
		s.retime(dates)
	}
	s.moveRolls(func(row int) int64 { return returns.Start(s.Times[row], every) })
	rows := returns.BarRows(s.Times, every)
	starts, values := pricefile.Pick(s.Times, rows), pricefile.Pick(s.Values, rows)
	first := 0
	for i, last := range rows {
		starts[i] = returns.Start(starts[i], every)
		if s.Kind == pricefile.Returns {
			values[i] = sum(s.Values[first : last+1])
		}
		first = last + 1
	}
	s.Times, s.Values, s.Offsets, s.Daily = starts, values, nil, every == cell.Day
	if s.step <= every { // it now has bars of that length, however few
		s.step = every
	} else {
		s.step = quality.Step(s.Times)
	}
}

// onBarsOf returns the series resampled to the longer bars of another. Both are timed by their starts.
func (s *Series) onBarsOf(long *Series) *Series {
	bars := new(*s)
	bars.Times, bars.Values, bars.Offsets, bars.step = nil, nil, nil, long.step
	row := 0
	for i, start := range long.Times {
		end := start + long.step
		if i+1 < len(long.Times) {
			end = min(end, long.Times[i+1])
		}
		for row < len(s.Times) && s.Times[row] < start {
			row++
		}
		first := row
		for row < len(s.Times) && s.Times[row] < end {
			row++
		}
		if row == first {
			continue
		}
		value := s.Values[row-1]
		if s.Kind == pricefile.Returns {
			value = sum(s.Values[first:row])
		}
		bars.Times, bars.Values = append(bars.Times, start), append(bars.Values, value)
	}
	bars.Rolls = slices.Clone(s.Rolls)
	for i, roll := range bars.Rolls {
		bars.Rolls[i].Time = roll.Time - long.step + 1 // no later than the start of its bar, and after the one before
	}
	bars.changes = func() []float64 { return bars.changesOf(bars.Values) }
	return bars
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
