package marketdata

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/pricefile"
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

func (s *Series) when(t int64) string { return pricefile.When(t, s.Daily) }

func (s *Series) period() string {
	return s.when(s.Times[0]) + " to " + s.when(s.Times[len(s.Times)-1])
}

// Prepared returns X and then each Y, ready to be aligned: cleaned, resampled
// to a day at most, and lagged. A Y that has no usable row is left out with a
// warning, unless --y named it.
func (h *History) Prepared() ([]*Series, error) {
	chosen, err := h.Chosen()
	if err != nil {
		return nil, err
	}
	var all []*Series
	for i, s := range chosen {
		prepared, err := h.prepare(s)
		switch {
		case err == nil:
			all = append(all, prepared)
		case i > 0 && h.mayLeaveOut(s, err):
			h.warn("a series is left out: " + err.Error())
		default:
			return nil, err
		}
	}
	return all, nil
}

// mayLeaveOut reports whether an error only says that one of a file's many
// series, which --y did not name, has too few rows.
func (h *History) mayLeaveOut(y *Series, err error) bool {
	_, tooFew := errors.AsType[overlapError](err)
	return len(h.plan.Y) == 0 && len(y.Table.Series) > 1 && (tooFew || len(y.Times) == 0)
}

// prepare returns a series ready to be aligned: free of prices that have no
// logarithm, resampled to a day at most, and lagged. It warns of what is suspect.
func (h *History) prepare(s *Series) (*Series, error) {
	if s.prepared != nil || s.Err != nil {
		return s.prepared, s.Err
	}
	h.warnAbout(s)
	lag, err := h.lagOf(s)
	if err != nil {
		return nil, err
	}
	switch {
	case s.Daily && h.plan.every > 0 && h.plan.every < cell.Day:
		return nil, pricefile.FlagErrorf("--every %s is finer than %s, which is daily; give 1d or more", h.plan.Every, s.Name)
	case s.Daily && lag.time%cell.Day != 0:
		return nil, pricefile.FlagErrorf("--lag: %s is daily, so it moves only by rows or whole days, such as %s=1", s.Name, s.Name)
	}
	prepared := &Series{Series: s.Series, Table: s.Table}
	prepared.dropNonPositive()
	prepared.delay(lag.time)
	if h.plan.every > 0 && !s.Daily {
		prepared.resample(min(h.plan.every, cell.Day))
	}
	prepared.shift(lag.rows)
	if len(prepared.Times) == 0 {
		return nil, overlapError{fmt.Errorf("%s has no positive price to use; check --lag, and give --input returns if it holds returns", s.Name)}
	}
	s.prepared = prepared
	return prepared, nil
}

// lagOf adds up the lags that apply to a series.
func (h *History) lagOf(s *Series) (total lag, err error) {
	for _, l := range h.plan.lags {
		var applies bool
		if l.name == "" {
			chosen, err := h.Chosen()
			if err != nil {
				return total, err
			}
			applies = s != chosen[0]
		} else {
			target, err := h.find(l.name)
			if err != nil {
				return total, fmt.Errorf("--lag: %w", err)
			}
			applies = s == target
		}
		if applies {
			total.rows += l.rows
			total.time += l.time
		}
	}
	return total, nil
}

// The methods below replace the slices they change, as others may share them.

func (s *Series) dropNonPositive() {
	if s.Kind != pricefile.Prices || !slices.ContainsFunc(s.Values, func(v float64) bool { return v <= 0 }) {
		return
	}
	all := s.Series
	s.Times, s.Values, s.Offsets = nil, nil, nil
	for i, v := range all.Values {
		if v > 0 {
			s.Times, s.Values = append(s.Times, all.Times[i]), append(s.Values, v)
			if all.Offsets != nil {
				s.Offsets = append(s.Offsets, all.Offsets[i])
			}
		}
	}
}

func (s *Series) delay(by int64) {
	if by != 0 {
		s.Times = slices.Clone(s.Times)
		for i := range s.Times {
			s.Times[i] += by
		}
	}
}

// shift gives each time the value from so many rows earlier.
func (s *Series) shift(rows int) {
	kept := max(0, len(s.Times)-max(rows, -rows))
	if rows > 0 {
		s.Times, s.Values = s.Times[len(s.Times)-kept:], s.Values[:kept]
	} else {
		s.Times, s.Values = s.Times[:kept], s.Values[len(s.Values)-kept:]
	}
}

// resample keeps the last price of each interval, or the sum of its returns,
// under the interval's start. An interval with no row stays a gap.
func (s *Series) resample(every int64) {
	times := s.Times
	if every == cell.Day { // days go by the date as written
		times = make([]int64, len(s.Times))
		latest := int64(math.MinInt64)
		for i := range times {
			latest = max(latest, s.Date(i))
			times[i] = latest
		}
	}
	rows := returns.BarRows(times, every)
	starts, values := pick(times, rows), pick(s.Values, rows)
	first := 0
	for i, last := range rows {
		starts[i] = returns.Start(starts[i], every)
		if s.Kind == pricefile.Returns {
			values[i] = sum(s.Values[first : last+1])
		}
		first = last + 1
	}
	s.Times, s.Values, s.Offsets, s.Daily = starts, values, nil, every == cell.Day
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

// pick returns the items at some indexes.
func pick[T any](items []T, indexes []int) []T {
	picked := make([]T, len(indexes))
	for i, index := range indexes {
		picked[i] = items[index]
	}
	return picked
}
