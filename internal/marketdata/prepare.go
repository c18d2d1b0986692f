package marketdata

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/quality"
)

// Prepared returns X and then each Y, ready to be aligned: cleaned, resampled
// to a day at most, and lagged. A Y that has no usable row is left out with a
// warning, unless --y named it.
func (h *History) Prepared() ([]*Series, error) {
	chosen, err := h.Chosen()
	if err != nil {
		return nil, err
	}
	inParallel(len(chosen), func(i int) { _, _ = chosen[i].prepared() })
	var all []*Series
	for i, s := range chosen {
		prepared, err := s.prepared()
		h.tell(prepared.notes)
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

// mayLeaveOut reports whether an error only says that one of the many series of
// a file or folder, which --y did not name, has too few rows.
func (h *History) mayLeaveOut(y *Series, err error) bool {
	_, tooFew := errors.AsType[overlapError](err)
	return len(h.plan.Y) == 0 && (len(y.Table.Series) > 1 || y.found) && (tooFew || len(y.Times) == 0)
}

// prepare returns a series ready to be aligned. With an error, it has only notes.
func (h *History) prepare(read *Series) (*Series, error) {
	if read.Err != nil {
		return &Series{}, read.Err
	}
	s := new(*read.cleaned())
	s.notes = slices.Clone(s.notes)
	lag, err := h.lagOf(read)
	switch {
	case err != nil:
		return s, err
	case s.Table.Untimed && (h.plan.every > 0 || lag.time != 0):
		return s, pricefile.FlagErrorf("--every and --lag with a length of time need times, and %s has none", s.Table.Place())
	case s.Daily && h.plan.every > 0 && h.plan.every < cell.Day:
		return s, pricefile.FlagErrorf("--every %s is finer than %s, which is daily; give 1d or more", h.plan.Every, s.Name)
	case s.Daily && lag.time%cell.Day != 0:
		return s, pricefile.FlagErrorf("--lag: %s is daily, so it moves only by rows or whole days, such as %s=1", s.Name, s.Name)
	}
	if h.plan.DropFilled {
		s.dropFilled(h.moves())
	}
	if s.BarTime == pricefile.BarEnd && h.needsStarts(read) {
		s.timeByStart()
	}
	s.delay(lag.time)
	if h.plan.every > 0 && !s.Daily {
		s.resample(min(h.plan.every, cell.Day))
	}
	s.checkSteps(lag.time)
	s.shift(lag.rows)
	s.lagged = lag.rows != 0 || lag.time != 0
	if len(s.Times) == 0 {
		return s, overlapError{fmt.Errorf("%s has no positive price to use; check --lag, and give --input if it holds returns or levels", s.Name)}
	}
	s.changes = sync.OnceValue(func() []float64 { return s.changesOf(s.Values) })
	return s, nil
}

// needsStarts reports whether a series' bars must be timed by their starts in
// place of their ends. Beside a series that says nothing of its times, they may
// well match as they are.
func (h *History) needsStarts(s *Series) bool {
	says := func(at pricefile.BarTime) bool {
		return slices.ContainsFunc(h.series, func(other *Series) bool { return other.BarTime == at })
	}
	return s.Table.Format.BarTime != "" || says(pricefile.BarStart) || h.plan.every > 0 && !says("")
}

// timeByStart moves each bar's time from its end to its start.
func (s *Series) timeByStart() {
	if s.step == 0 || s.step > week {
		return
	}
	s.dropDuplicates()
	// An end may be written as the last second or millisecond of its bar.
	ends := slices.Clone(s.Times)
	for i, t := range ends {
		const second, millisecond = 1e9, 1e6
		short := s.step - (t%s.step+s.step)%s.step
		if minute := int64(60 * second); s.step > minute {
			short = minute - (t%minute+minute)%minute
		}
		if short <= second && s.step > second || short <= millisecond && s.step > millisecond {
			ends[i] += short
		}
	}
	starts := make([]int64, len(ends))
	for i, end := range ends {
		starts[i] = end - s.step
		if i > 0 { // a session's last bar may be short
			starts[i] = max(starts[i], ends[i-1])
		}
	}
	s.retime(starts)
	s.dropDuplicates()
	s.BarTime, s.step = pricefile.BarStart, quality.Step(s.Times)
	s.noticef("its times are the ends of its bars, and are moved to their starts")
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
