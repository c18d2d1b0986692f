package cell

import (
	"math/rand/v2"
	"testing"
	"time"
)

func show(s Stamp) string {
	text := time.Unix(0, s.Wall).UTC().Format("2006-01-02 15:04:05.999999999")
	if s.Zoned {
		text += time.Unix(0, 0).In(time.FixedZone("", int(s.Offset))).Format(" -07:00")
	}
	return text
}

func TestCalendarTimes(t *testing.T) {
	for want, texts := range map[string][]string{
		"2024-03-14 00:00:00": {
			"2024-03-14", "2024/3/14", "2024.03.14", "14.03.2024", "14/3/24", "14-Mar-24", "14MAR2024", "Mar 14, 2024",
			"Thursday, March 14th, 2024", "14. März 2024", "mar, 14 de marzo de 2024", "14 марта 2024 г.",
			"2024年3月14日", "2024. 3. 14.", "2024/03/14(木)", "14/03/2024 12:00 AM",
		},
		"2024-03-14 16:05:00": {
			"2024-03-14T16:05", "14.03.2024 16.05.00", "14/03/2024 16h05", "14 Mar 2024 4:05 p.m.", "20240314 160500",
			"20240314T1605", "14.03.2024, 16:05 Uhr", "2024-03-14 16:05:00 CST", "14MAR2024:16:05:00",
		},
		"2024-03-14 16:00:00":           {"2024-03-14 04-PM"},
		"2024-03-14 16:05:00.25 +00:00": {"2024-03-14T16:05:00.25Z", "2024-03-14 16:05:00,250 UTC", "2024-03-14 16:05:00.25+00"},
		"2024-03-14 16:05:00 -04:00": {
			"2024-03-14T16:05:00-04:00", "2024-03-14 16:05:00 -0400 EDT", "Thu Mar 14 16:05:00 EDT 2024",
			"Thu Mar 14 2024 16:05:00 GMT-0400 (Eastern Daylight Time)", "2024-03-14T16:05-04:00[America/New_York]",
			"20240314  16:05:00 US/Eastern", "2024-03-14 4:05 PM America/New_York",
		},
		"2024-03-01 00:00:00": {"2024-03", "2024M03", "March 2024"},
		"1987-10-19 00:00:00": {"19/10/87"},
		"refused": {
			"2024-02-30", "2023-02-29", "2024-13-01", "03/14/2024", "2024-03-14 25:00", "2024-03-14 16:61", "1987.05", "1,234.56",
			"1.234.567", "12,34,56", "Mar 14", "16:05:00", "2024-03-14 soon", "2024-03-14;16", "0001-01-01", "2024-03-14 10:00+99",
			"2024-03-14 16:05 No/Where",
		},
	} {
		for _, text := range texts {
			got := "refused"
			if stamp, ok := (&TimeFormat{Order: DMY}).Parse(text); ok {
				got = show(stamp)
			}
			if got != want {
				t.Errorf("%q is read as %s, want %s", text, got, want)
			}
		}
	}
}

func TestNumericTimes(t *testing.T) {
	for _, c := range []struct {
		format     TimeFormat
		text, want string
	}{
		{TimeFormat{Notation: Digits}, "20240314", "2024-03-14 00:00:00"},
		{TimeFormat{Notation: Digits}, "20,240,314", "2024-03-14 00:00:00"},
		{TimeFormat{Notation: Digits}, "202403141605", "2024-03-14 16:05:00"},
		{TimeFormat{Notation: Digits, Order: MDY}, "03142024", "2024-03-14 00:00:00"},
		{TimeFormat{Notation: Unix, Unit: time.Second}, "-86400.5", "1969-12-30 23:59:59.5 +00:00"},
		{TimeFormat{Notation: Unix, Unit: time.Millisecond}, "1.7104104E+12", "2024-03-14 10:00:00 +00:00"},
		{TimeFormat{Notation: Serial}, "45365,66667", "2024-03-14 16:00:00"},
		{TimeFormat{Notation: Serial1904}, "43903", "2024-03-14 00:00:00"},
	} {
		if stamp, ok := c.format.Parse(c.text); !ok || show(stamp) != c.want {
			t.Errorf("%q is read as %s, %v; want %s", c.text, show(stamp), ok, c.want)
		}
	}
	if stamp, ok := (&TimeFormat{Notation: Unix, Unit: time.Second, Fixed: true}).Parse("1710410400000"); ok {
		t.Errorf("milliseconds said to be seconds are read as %s", show(stamp))
	}
}

func TestTimesAgreeWithPackageTime(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		zone := time.FixedZone("", (random.IntN(49)-24)*1800*random.IntN(2))
		want := time.Unix(random.Int64N(14e9)-8e9, 0).In(zone)
		layout := []string{time.RFC3339, time.RFC1123Z, "1/2/2006 3:04:05 PM -0700"}[random.IntN(3)]
		stamp, ok := (&TimeFormat{Order: MDY}).Parse(want.Format(layout))
		if !ok || stamp.Wall-int64(stamp.Offset)*1e9 != want.UnixNano() {
			t.Fatalf("%q is read as %s, %v", want.Format(layout), show(stamp), ok)
		}
	}
}
