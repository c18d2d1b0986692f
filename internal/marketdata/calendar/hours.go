// Package calendar says when a market trades: its days, sessions and holidays.
package calendar

import (
	"iter"
	"time"
)

// A Session is a period of trading, as times on the clock since the midnight
// of the day it opens. Close is past 24 hours if it runs overnight.
type Session struct{ Open, Close time.Duration }

// A Date is a day in the calendar of the market.
type Date struct {
	Year  int
	Month time.Month
	Day   int
}

// Hours say when a market trades. A nil *Hours is a market that never closes.
type Hours struct {
	Location *time.Location
	Days     [7]bool                // by time.Weekday: the days on which sessions open
	Sessions []Session              // in order, and not overlapping
	Holidays map[Date]time.Duration // closed from this time on the clock until midnight
}

// Open reports whether the market trades at t.
func (h *Hours) Open(t time.Time) bool {
	_, open := h.After(t, 1, t.Add(1))
	return open
}

// After returns the moment at which the market has traded for d since from, and
// whether that is no later than limit.
func (h *Hours) After(from time.Time, d time.Duration, limit time.Time) (time.Time, bool) {
	if earliest := from.Add(d); h == nil || earliest.After(limit) {
		return earliest, !earliest.After(limit)
	}
	for start, end := range h.periods(from, limit) {
		if start.Before(from) {
			start = from
		}
		if at := start.Add(d); !at.After(end) {
			return at, !at.After(limit)
		}
		d -= max(end.Sub(start), 0)
	}
	return time.Time{}, false
}

// periods yields the start and end of the trading on each calendar day from
// that of from to that of to. An overnight session comes in two parts, so that a
// holiday takes out its own day only.
func (h *Hours) periods(from, to time.Time) iter.Seq2[time.Time, time.Time] {
	const day = 24 * time.Hour
	return func(yield func(start, end time.Time) bool) {
		year, month, first := from.In(h.Location).Date()
		// Dates step in UTC, where every day has a midnight and 24 hours.
		for date := time.Date(year, month, first, 0, 0, 0, 0, time.UTC); !h.at(date, 0).After(to); date = date.Add(day) {
			closed, holiday := h.Holidays[Date{date.Year(), date.Month(), date.Day()}]
			if !holiday {
				closed = day
			}
			for _, ago := range []time.Duration{day, 0} {
				if !h.Days[date.Add(-ago).Weekday()] {
					continue
				}
				for _, s := range h.Sessions {
					start, end := max(s.Open-ago, 0), min(s.Close-ago, closed)
					if start < end && !yield(h.at(date, start), h.at(date, end)) {
						return
					}
				}
			}
		}
	}
}

// at returns when the market's clocks show a time on a date, whatever daylight
// saving does that day.
func (h *Hours) at(date time.Time, clock time.Duration) time.Time {
	return time.Date(date.Year(), date.Month(), date.Day(), 0, 0, int(clock.Seconds()), 0, h.Location)
}
