package humanize_test

import (
	"math"
	"testing"
	"time"

	"cotail/estimators"
	"cotail/internal/format/humanize"
)

func TestWording(t *testing.T) {
	day := time.Date(2022, 4, 14, 0, 0, 0, 0, time.UTC)
	for _, c := range [][2]string{
		{humanize.Count(999), "999"},
		{humanize.Count(1234567), "1,234,567"},
		{humanize.Count(-123456), "-123,456"},
		{humanize.Counted(1, "tick"), "1 tick"},
		{humanize.Counted(5030, "tick"), "5,030 ticks"},
		{humanize.Percent(0.04339), "4.34%"},
		{humanize.Percent(-0.000123456), "-0.0123%"},
		{humanize.Percent(0.009996), "1.00%"},
		{humanize.Percent(0.009994), "0.999%"},
		{humanize.Percent(math.NaN()), "n/a"},
		{humanize.Figure(math.NaN(), 3), "n/a"},
		{humanize.Figure(1234.5678, 2), "1235"},
		{humanize.Figure(1.5e20, 2), "1.5e+20"},
		{humanize.Time(day), "2022-04-14"},
		{humanize.Time(day.Add(90 * time.Minute).In(time.FixedZone("", 3600))), "2022-04-14 01:30"},
		{humanize.Time(day.Add(1500 * time.Millisecond)), "2022-04-14 00:00:01.5"},
		{humanize.Span(1), "1 second"},
		{humanize.Span(5000 * 60), "3.5 days"},
		{humanize.Span(20 * 365.25 * 86400), "20 years"},
		{humanize.Name("S&P 500/Nikkei 日経"), "S&P 500/Nikkei 日経"},
		{humanize.Name("a\x1b[2J\tb"), `"a\x1b[2J\tb"`},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestEveryFlagIsExplained(t *testing.T) {
	for _, name := range estimators.Flags(math.MaxUint32).Names() {
		if humanize.Flag(name) == name {
			t.Errorf("%s has no explanation", name)
		}
	}
}
