package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // a small container image has no zone files

	"cotail/internal/marketdata/calendar"
)

const day = 24 * time.Hour

// Hours are a market's trading hours, as the config writes them.
type Hours struct {
	Timezone zone       `yaml:"timezone"`
	Days     []weekdays `yaml:"days"`
	Open     []session  `yaml:"open"`
	Holidays []holiday  `yaml:"holidays"`
}

func (h *Hours) validate() error {
	switch {
	case h.Timezone.Location == nil:
		return errorAt("timezone", "is missing; name the market's, such as America/New_York")
	case h.Days != nil && len(h.Days) == 0:
		return errorAt("days", "is empty; name some, such as mon-fri")
	}
	slices.SortFunc(h.Open, func(a, b session) int { return cmp.Compare(a.Open, b.Open) })
	for i, s := range h.Open {
		next := h.Open[(i+1)%len(h.Open)]
		opens := next.Open
		if i == len(h.Open)-1 {
			opens += day
		}
		if s.Close > opens {
			return errorAt("open", "%s overlaps %s; join them into one", s.text, next.text)
		}
	}
	return nil
}

// Calendar returns the hours with their defaults: Monday to Friday, and the whole
// day. It returns nil, a market that never closes, if h is nil.
func (h *Hours) Calendar() *calendar.Hours {
	if h == nil {
		return nil
	}
	c := &calendar.Hours{Location: h.Timezone.Location, Holidays: map[calendar.Date]time.Duration{}}
	for _, d := range h.days() {
		for i := range (d.last-d.first+7)%7 + 1 {
			c.Days[(d.first+i)%7] = true
		}
	}
	for _, s := range h.sessions() {
		c.Sessions = append(c.Sessions, s.Session)
	}
	for _, holiday := range h.Holidays {
		c.Holidays[holiday.date] = holiday.from
	}
	return c
}

func (h *Hours) days() []weekdays {
	if h.Days == nil {
		return []weekdays{{time.Monday, time.Friday}}
	}
	return h.Days
}

func (h *Hours) sessions() []session {
	if len(h.Open) == 0 {
		return []session{{calendar.Session{Close: day}, "00:00-24:00"}}
	}
	return h.Open
}

// String words the hours, as in "Mon-Fri 09:30-16:00 America/New_York".
func (h *Hours) String() string {
	if h == nil {
		return "at all hours"
	}
	var words []string
	for _, d := range h.days() {
		words = append(words, d.String())
	}
	for _, s := range h.sessions() {
		words = append(words, s.text)
	}
	text := strings.Join(append(words, h.Timezone.String()), " ")
	if len(h.Holidays) > 0 {
		text += fmt.Sprintf(" (holidays: %d)", len(h.Holidays))
	}
	return text
}

type zone struct{ *time.Location }

func (z *zone) UnmarshalText(text []byte) error {
	location, err := time.LoadLocation(string(text))
	// Instances may differ in their local zone, and EST has no summer time.
	if name := string(text); err != nil || name != "UTC" && !strings.Contains(name, "/") {
		return fmt.Errorf("%q is not the time zone of a place; write it as America/New_York, Europe/London or UTC", text)
	}
	z.Location = location
	return nil
}

// weekdays are one day, or a range such as sun-thu.
type weekdays struct{ first, last time.Weekday }

func (w *weekdays) UnmarshalText(text []byte) error {
	first, last, isRange := strings.Cut(string(text), "-")
	if !isRange {
		last = first
	}
	if w.first, w.last = parseWeekday(first), parseWeekday(last); w.first < 0 || w.last < 0 {
		return fmt.Errorf("%q is not a day or a range of days; write it as mon-fri or [mon, wed]", text)
	}
	return nil
}

func (w weekdays) String() string {
	if w.first == w.last {
		return w.first.String()[:3]
	}
	return w.first.String()[:3] + "-" + w.last.String()[:3]
}

// parseWeekday returns -1 for what is no day.
func parseWeekday(text string) time.Weekday {
	text = strings.ToLower(strings.TrimSpace(text))
	for d := range time.Weekday(7) {
		if len(text) >= 3 && strings.HasPrefix(strings.ToLower(d.String()), text) {
			return d
		}
	}
	return -1
}

// A session is written 09:30-16:00. One that closes no later than it opens runs
// into the next day.
type session struct {
	calendar.Session
	text string
}

func (s *session) UnmarshalText(text []byte) error {
	from, to, _ := strings.Cut(string(text), "-")
	s.text, s.Open, s.Close = string(text), parseClock(from), parseClock(to)
	if s.Open < 0 || s.Open == day || s.Close < 0 {
		return fmt.Errorf("%q is not a session; write it as 09:30-16:00, on a 24-hour clock", text)
	}
	if s.Close <= s.Open {
		s.Close += day
	}
	return nil
}

// A holiday is a date, with the time of closing if the market opens at all.
type holiday struct {
	date calendar.Date
	from time.Duration
}

func (h *holiday) UnmarshalText(text []byte) error {
	date, clock, early := strings.Cut(string(text), " ")
	t, err := time.Parse(time.DateOnly, date)
	if early {
		h.from = parseClock(clock)
	}
	if err != nil || h.from < 0 {
		return fmt.Errorf("%q is not a holiday; write it as 2026-12-25, or 2026-12-24 13:00 for an early close", text)
	}
	h.date = calendar.Date{Year: t.Year(), Month: t.Month(), Day: t.Day()}
	return nil
}

// parseClock returns the time since midnight, or -1 for what is no time of day.
func parseClock(text string) time.Duration {
	text = strings.TrimSpace(text)
	if text == "24:00" {
		return day
	}
	t, err := time.Parse("15:04", text)
	if err != nil {
		return -1
	}
	return time.Duration(t.Hour())*time.Hour + time.Duration(t.Minute())*time.Minute
}
