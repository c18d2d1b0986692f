package calendar

import (
	"testing"
	"time"
	_ "time/tzdata"
)

var weekdays = [7]bool{false, true, true, true, true, true, false}

func TestTradingTime(t *testing.T) {
	newYork, err := time.LoadLocation("America/New_York")
	if err != nil {
		t.Fatal(err)
	}
	const h = time.Hour
	holidays := map[Date]time.Duration{{2026, 11, 26}: 0, {2026, 11, 27}: 13 * h}
	stocks := &Hours{newYork, weekdays, []Session{{9*h + h/2, 16 * h}}, holidays}
	lunch := &Hours{newYork, weekdays, []Session{{9 * h, 11 * h}, {12 * h, 15 * h}}, nil}
	futures := &Hours{newYork, [7]bool{true, true, true, true, true}, []Session{{18 * h, 41 * h}}, holidays}
	allWeek := &Hours{newYork, [7]bool{true, true, true, true, true, true, true}, []Session{{0, 24 * h}}, nil}

	const layout = "Mon 2006-01-02 15:04"
	for _, c := range []struct {
		name       string
		hours      *Hours
		from, want string // an hour of trading apart, on New York's clocks
	}{
		{"no hours", nil, "Sat 2026-03-07 23:30", "Sun 2026-03-08 00:30"},
		{"within a day", stocks, "Mon 2026-03-02 10:00", "Mon 2026-03-02 11:00"},
		{"before the open", stocks, "Mon 2026-03-02 04:00", "Mon 2026-03-02 10:30"},
		{"over a night", stocks, "Mon 2026-03-02 15:40", "Tue 2026-03-03 10:10"},
		{"over the weekend that summer time begins", stocks, "Fri 2026-03-06 16:00", "Mon 2026-03-09 10:30"},
		{"over a holiday", stocks, "Wed 2026-11-25 15:30", "Fri 2026-11-27 10:00"},
		{"over an early close", stocks, "Fri 2026-11-27 12:30", "Mon 2026-11-30 10:00"},
		{"over lunch", lunch, "Mon 2026-03-02 10:30", "Mon 2026-03-02 12:30"},
		{"through midnight", futures, "Mon 2026-03-02 23:30", "Tue 2026-03-03 00:30"},
		{"over the daily break", futures, "Tue 2026-03-03 16:30", "Tue 2026-03-03 18:30"},
		{"from Friday to Sunday evening", futures, "Fri 2026-03-06 16:30", "Sun 2026-03-08 18:30"},
		{"a holiday in an overnight session", futures, "Wed 2026-11-25 23:30", "Fri 2026-11-27 00:30"},
		{"the hour that is skipped", allWeek, "Sun 2026-03-08 01:30", "Sun 2026-03-08 03:30"},
	} {
		from, err := time.ParseInLocation(layout, c.from, newYork)
		if err != nil {
			t.Fatal(err)
		}
		at, ok := c.hours.After(from.UTC(), h, from.AddDate(0, 1, 0))
		if got := at.In(newYork).Format(layout); !ok || got != c.want || !c.hours.Open(at) {
			t.Errorf("%s: got %s, %t; want %s, when the market is open", c.name, got, ok, c.want)
		}
		if _, early := c.hours.After(from, h, at.Add(-time.Second)); early {
			t.Errorf("%s: the hour has passed a second early", c.name)
		}
	}
	for clock, want := range map[time.Duration]bool{9*h + h/2 - 1: false, 9*h + h/2: true, 16*h - 1: true, 16 * h: false} {
		if got := stocks.Open(time.Date(2026, 3, 2, 0, 0, 0, 0, newYork).Add(clock)); got != want {
			t.Errorf("open at %v: %t", clock, got)
		}
	}
}
