package timestamp_test

import (
	"testing"
	"time"

	"cotail/internal/codec/timestamp"
)

func TestEveryFormOfOneInstant(t *testing.T) {
	want := time.Date(2026, 3, 2, 14, 30, 0, 125e6, time.UTC)
	for _, text := range []string{
		"2026-03-02T14:30:00.125Z", "2026-03-02T09:30:00.125-05:00", "2026-03-02 14:30:00.125Z", "2026-03-02T15:30:00.125+0100",
		"2026-03-02 15:30:00.125+01", "2026-03-02T14:30:00.125", "2026-03-02 14:30:00.125000",
		"1772461800.125", "1772461800125", "1772461800125000", "1772461800125000000", "1.772461800125e12", "1772461800125.0",
	} {
		if got, ok := timestamp.Parse([]byte(text), 0, time.UTC); !ok || !got.Equal(want) {
			t.Errorf("%s is %v, %v", text, got, ok)
		}
	}
}

func TestAUnitAndAZoneApplyOnlyWhereTheTextHasNone(t *testing.T) {
	zone := time.FixedZone("", -5*60*60)
	for text, want := range map[string]string{
		"1500":                 "1970-01-01T00:00:01.5Z",
		"-1500.5":              "1969-12-31T23:59:58.4995Z",
		"0":                    "1970-01-01T00:00:00Z",
		"2026-03-02 09:30:00":  "2026-03-02T14:30:00Z",
		"2026-03-02":           "2026-03-02T05:00:00Z",
		"2026-03-02T09:30:00Z": "2026-03-02T09:30:00Z",
	} {
		got, ok := timestamp.Parse([]byte(text), time.Millisecond, zone)
		if !ok || got.UTC().Format(time.RFC3339Nano) != want {
			t.Errorf("%s is %v, %v; want %s", text, got, ok, want)
		}
	}
}

func TestWhatIsNoTimeIsRefused(t *testing.T) {
	for _, text := range []string{"", "Z", "noon", "02/03/2026", "2026-02-30", "2026-03-02T25:00:00Z", "9223372036854775808", "1e30", "0123"} {
		if got, ok := timestamp.Parse([]byte(text), 0, time.UTC); ok {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}

func FuzzTheCacheChangesNothing(f *testing.F) {
	for _, next := range []string{":07.125Z", ":59Z", ":60Z", ":07.Z", ":07,5Z", ":07.1234567891Z", ":07+01:00", ":0xZ", ":07.1xZ"} {
		f.Add("2026-03-02T14:30:05.5Z", "2026-03-02T14:30"+next)
	}
	f.Add("2026-03-02 14:30:05Z", "2026-03-02 14:31:05Z")
	f.Fuzz(func(t *testing.T, first, second string) {
		var cache timestamp.Cache
		for _, text := range []string{first, second, first} {
			want, wantOK := timestamp.Parse([]byte(text), 0, time.UTC)
			got, ok := cache.Parse([]byte(text), 0, time.UTC)
			if ok != wantOK || ok && !got.Equal(want) {
				t.Errorf("%q is %v, %v; want %v, %v", text, got, ok, want, wantOK)
			}
		}
	})
}
