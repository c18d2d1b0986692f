package mute_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"cotail/internal/config/pattern"
	"cotail/internal/notify/mute"
	"cotail/internal/notify/notifytest"
)

var noon = time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC)

func minute(n int) time.Time { return noon.Add(time.Duration(n) * time.Minute) }

type fixture struct {
	*testing.T
	store mute.Store
}

func (f fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f fixture) pattern(text string) pattern.Pattern {
	p, err := pattern.Parse(text)
	f.must(err)
	return p
}

func (f fixture) add(text string, from, until int) {
	f.must(mute.Add(f.Context(), f.store, mute.Mute{Pattern: f.pattern(text), From: minute(from), Until: minute(until), By: "muter"}))
}

func (f fixture) load() mute.List {
	all, err := mute.Load(f.Context(), f.store)
	f.must(err)
	return all
}

// is compares mutes with a text such as "a/b 0-60", which gives their minutes.
func (f fixture) is(mutes mute.List, want string) {
	f.Helper()
	var texts []string
	for _, m := range mutes {
		texts = append(texts, strings.TrimSpace(fmt.Sprintf("%s %g-%g %s", m.Pattern, m.From.Sub(noon).Minutes(), m.Until.Sub(noon).Minutes(), m.EndedBy)))
	}
	if got := strings.Join(texts, ", "); got != want {
		f.Errorf("got %q, want %q", got, want)
	}
}

func TestTheMuteThatEndsLastCounts(t *testing.T) {
	f := fixture{t, notifytest.NewKafka()}
	f.add("spy/*", 0, 30)
	f.add("spy/tlt", 10, 60)
	all := f.load()
	for _, c := range []struct {
		name         string
		at           int
		found        string
		wasMutedThen bool
	}{
		{"spy/tlt", 20, "spy/tlt", true},
		{"spy/btc", 20, "spy/*", true},
		{"spy/btc", 30, "", false},
		{"qqq/tlt", 20, "", false},
		{"spy/btc", -1, "spy/*", false}, // this clock is behind the muter's
	} {
		m, _ := all.Find(c.name, minute(c.at))
		if covered := all.Covered(c.name, minute(c.at)); m.Pattern.String() != c.found || covered != c.wasMutedThen {
			t.Errorf("%+v: found %q, covered %v", c, m.Pattern, covered)
		}
	}
}

func TestMutingAgainReplacesAndLeavesARecord(t *testing.T) {
	f := fixture{t, notifytest.NewKafka()}
	f.add("a/b", 0, 600)
	f.add("a/b", 5, 10)
	f.is(f.load(), "a/b 0-5 muter, a/b 5-10")
	f.is(f.load().Active(minute(4)), "a/b 5-10")

	const hundredDays = 100 * 24 * 60
	f.add("c/d", hundredDays, hundredDays+1)
	f.is(f.load(), "c/d 144000-144001")
}

func TestUnmutingPrefersTheExactPattern(t *testing.T) {
	f := fixture{t, notifytest.NewKafka()}
	for _, text := range []string{"*", "a/b", "a/c", "d/*"} {
		f.add(text, 0, 60)
	}
	for _, c := range []struct{ pattern, ended, active string }{
		{"d/e", "", "* 0-60, a/b 0-60, a/c 0-60, d/* 0-60"},
		{"*", "* 0-7 ender", "a/b 0-60, a/c 0-60, d/* 0-60"},
		{"a/*", "a/b 0-7 ender, a/c 0-7 ender", "d/* 0-60"},
		{"*", "d/* 0-7 ender", ""},
	} {
		ended, active, err := mute.Remove(t.Context(), f.store, f.pattern(c.pattern), "ender", minute(7))
		f.must(err)
		f.is(ended, c.ended)
		f.is(active, c.active)
		f.is(f.load().Active(minute(7)), c.active)
	}
}

func TestWrongMutesAreRefused(t *testing.T) {
	f := fixture{t, notifytest.NewKafka()}
	for _, m := range []mute.Mute{
		{From: noon, Until: minute(1)},
		{Pattern: f.pattern("*"), From: noon, Until: noon},
		{Pattern: f.pattern("*"), From: noon, Until: noon.AddDate(2, 0, 0)},
		{Pattern: f.pattern("*"), From: noon, Until: minute(1), Comment: strings.Repeat("x", 2000)},
	} {
		if err := mute.Add(t.Context(), f.store, m); !errors.Is(err, mute.ErrInvalid) {
			t.Errorf("%.100v: got %v", m, err)
		}
	}
	f.is(f.load(), "")
}

func TestADamagedRecordMutesNothing(t *testing.T) {
	fixture{T: t}.is(mute.Decode(map[string][]byte{
		"mute/1/a":   []byte(`{"pattern":"a","from":"2026-03-02T12:00:00Z","until":"2026-03-02T13:00:00Z","by":"x"}`),
		"mute/2/b":   []byte(`{"until":"2030-01-01T00:00:00Z"}`),
		"mute/3/c":   []byte("damaged"),
		"health/ops": []byte(`{"pattern":"*"}`),
	}), "a 0-60")
}
