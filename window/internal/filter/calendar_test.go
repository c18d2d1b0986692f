package filter

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

var monday = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)

// sessions yields five-minute bars on the weekdays among so many days. Each two of the
// hours are the start and the end of a session.
func sessions(from time.Time, days int, hours ...float64) iter.Seq[time.Time] {
	return func(yield func(time.Time) bool) {
		for d := range days {
			date := from.AddDate(0, 0, d)
			if date.Weekday() == time.Saturday || date.Weekday() == time.Sunday {
				continue
			}
			for span := range slices.Chunk(hours, 2) {
				for minutes := span[0] * 60; minutes < span[1]*60; minutes += 5 {
					if !yield(date.Add(time.Duration(minutes) * time.Minute)) {
						return
					}
				}
			}
		}
	}
}

// throughWeeks returns a filter that has seen a market whose opens are 5 times as
// volatile as its other ticks.
func throughWeeks(weeks int) *Adaptive {
	a, rng := NewAdaptive(), rand.New(rand.NewPCG(2, 2))
	for at := range sessions(monday, 7*weeks, 9.5, 16) {
		size := 0.001
		if at.Hour() == 9 && at.Minute() == 30 {
			size *= 5
		}
		a.SetTime(at)
		a.Update(size*rng.NormFloat64(), 0.001*rng.NormFloat64())
	}
	return a
}

func TestEachSeriesHasSeasonsOfItsOwn(t *testing.T) {
	a := throughWeeks(60)
	x, y := &a.Series[0].Seasons, &a.Series[1].Seasons
	if math.Abs(x.Factors[openSlot]/5-1) > 0.15 || math.Abs(y.Factors[openSlot]-1) > 0.2 || math.Abs(x.Factors[24]-1) > 0.1 {
		t.Errorf("the opens' factors are %.2f and %.2f, and noon's %.2f", x.Factors[openSlot], y.Factors[openSlot], x.Factors[24])
	}
}

// A stretch is some days of the same hours, from a day counted from the first Monday.
type stretch struct {
	from, days int
	hours      []float64
}

// surprises counts the ticks of each stretch whose slot was not the one expected.
func surprises(stretches []stretch) []int {
	var c calendar
	counts := make([]int, len(stretches))
	for i, s := range stretches {
		for at := range sessions(monday.AddDate(0, 0, s.from), s.days, s.hours...) {
			if expected := c.nextSlot(); c.slotAt(at.UnixMicro(), expected) != expected {
				counts[i]++
			}
			c.advance(at.UnixMicro())
		}
	}
	return counts
}

func TestOnlyWhatCannotBeKnownIsASurprise(t *testing.T) {
	usual, lunch, allDay := []float64{9.5, 16}, []float64{9, 11.5, 12.5, 15}, []float64{0, 24}
	for name, c := range map[string]struct {
		stretches []stretch
		want      []int
	}{
		"the first nights":   {[]stretch{{0, 3, usual}, {3, 30, usual}}, []int{2, 0}},
		"a week of holidays": {[]stretch{{0, 14, usual}, {23, 14, usual}}, []int{2, 0}},
		"a half day":         {[]stretch{{0, 9, usual}, {9, 1, []float64{9.5, 13}}, {10, 1, usual}, {11, 14, usual}}, []int{2, 0, 1, 0}},
		"summer time":        {[]stretch{{0, 14, usual}, {14, 14, []float64{8.5, 15}}, {28, 14, usual}}, []int{2, 0, 0}},
		"a late start":       {[]stretch{{0, 9, usual}, {9, 1, []float64{12, 16}}, {10, 14, usual}}, []int{2, 0, 0}},
		"an outage":          {[]stretch{{0, 9, usual}, {9, 1, []float64{9.5, 11, 15, 16}}, {10, 14, usual}}, []int{2, 1, 0}},
		"a later close":      {[]stretch{{0, 14, usual}, {14, 8, []float64{9.5, 16.5}}, {22, 14, []float64{9.5, 16.5}}}, []int{2, 7, 0}},
		"lunch":              {[]stretch{{0, 3, lunch}, {3, 30, lunch}}, []int{2, 0}},
		"weekends only":      {[]stretch{{0, 14, allDay}, {14, 28, allDay}}, []int{1, 0}},
		"a pause each night": {[]stretch{{0, 14, []float64{0, 23}}, {14, 28, []float64{0, 23}}}, []int{1, 0}},
	} {
		if got := surprises(c.stretches); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestTheTickAfterLunchHasASlotOfItsOwn(t *testing.T) {
	var c calendar
	for at := range sessions(monday, 5, 9, 11.5, 12.5, 15) {
		want, special := map[string]slot{"09:00": openSlot, "09:05": earlySlot, "12:30": resumeSlot, "14:55": closingSlot}[at.Format("15:04")]
		if !special {
			want = slot(2*at.Hour() + at.Minute()/30)
		}
		if got := c.nextSlot(); got != want && at.Day() > 3 {
			t.Errorf("%v: got slot %d, want %d", at, got, want)
		}
		c.advance(at.UnixMicro())
	}
}

func TestDailyTicksHaveNoSeasons(t *testing.T) {
	timed, returns := NewAdaptive(), garch(400, 0.1, 0.05)
	for i, r := range returns {
		timed.SetTime(time.Date(1969, 6, i+i/5*2+i/50*10, 16+i/100%2, 0, 0, 0, time.UTC))
		timed.Update(r, -r)
	}
	if got, want := forecastOf(timed), forecastOf(filtered(returns)); got != want {
		t.Errorf("got %v, and %v without the times", got, want)
	}
}

func TestSteadyTicksSkipNothingThatMatters(t *testing.T) {
	steady := 0
	for _, hours := range [][]float64{{9.5, 16}, {9, 11.25, 12.75, 15.1}, {0, 24}, {0.1, 23}} {
		a, c, rng := NewAdaptive(), calendar{}, rand.New(rand.NewPCG(3, 3))
		for at := range sessions(monday, 60, hours...) {
			if at.Month() == time.February && at.Day() > 20 && rng.IntN(50) == 0 {
				continue
			}
			a.SetTime(at)
			if a.steady {
				steady++
			}
			a.Update(0.01, 0.01)
			c.advance(at.UnixMicro())
			if a.Calendar != c || a.next.slot != c.nextSlot() {
				t.Fatalf("%v at %v: got slot %d of %+v, want %d of %+v", hours, at, a.next.slot, a.Calendar, c.nextSlot(), c)
			}
		}
	}
	if steady < 5000 {
		t.Errorf("only %d ticks were steady", steady)
	}
}
