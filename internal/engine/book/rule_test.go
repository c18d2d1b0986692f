package book_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"cotail/alerts"
	"cotail/internal/engine/book"
)

func states(all []alerts.Alert) (list []alerts.State) {
	for _, a := range all {
		list = append(list, a.State)
	}
	return list
}

func TestAJumpFiresOnceAndResolvesWhenTheWindowHasAbsorbedIt(t *testing.T) {
	const changeAt = 700
	m, b := newMarket(1, 10, 0.3, 0.8, changeAt), newBook(t, settings(500), value("M03", 1e6), value("GONE", 5))
	if early := run(t, b, m.rows(changeAt)); len(early) > 0 {
		t.Fatalf("before the change: %+v", early)
	}
	fired := run(t, b, m.rows(30))
	if len(fired) != 1 {
		t.Fatalf("%d alerts within 30 ticks of the change", len(fired))
	}
	a, e := fired[0], b.Latest()
	if a.When != "book_jump" || a.Book != "desk" || a.Pair != "desk" || a.Estimate != nil || len(a.Members.List()) == 0 {
		t.Errorf("got %+v", a)
	}
	if pairs := a.Pairs.List(); len(pairs) != 10 || pairs[0] != "X/M00" {
		t.Errorf("it covers %q", pairs)
	}
	if days := a.Since.Sub(start).Hours() / 24; math.Abs(days-changeAt) > 25 {
		t.Errorf("it dates the change at tick %g", days)
	}
	for _, want := range []string{"together with X, led by M", "; shortfall ", "If X falls 5%, expect to lose", "want of prices: GONE."} {
		if !strings.Contains(a.Summary, want) {
			t.Errorf("%q lacks %q", a.Summary, want)
		}
	}
	if len(e.Firing) != 1 || e.Firing[0].ID != a.ID || e.Firing[0].Since != a.Since || e.Detector < 0.5 {
		t.Errorf("the estimate is %s", encode(t, e))
	}
	ended := run(t, b, m.rows(900))
	if len(ended) != 1 || ended[0].ID != a.ID || ended[0].State != alerts.Resolved || ended[0].Withdrawn {
		t.Errorf("then came %+v", ended)
	}
}

func TestALimitFollowsThePositionsAtOnce(t *testing.T) {
	m, probe := steadyMarket(2, 3), newBook(t, settings(200), value("M00", 1e6))
	rows := m.rows(300)
	run(t, probe, rows)
	es := float64(probe.Latest().ES)

	rule := limitRule("book_es", 2*es)
	rule.Clear = 1.5 * es
	b := newBook(t, settings(200, rule))
	run(t, b, rows)
	var ids []string
	for _, c := range []struct {
		size float64
		want []alerts.State
	}{{1.9, nil}, {2.1, []alerts.State{alerts.Firing}}, {1.6, nil}, {1.4, []alerts.State{alerts.Resolved}}, {3, []alerts.State{alerts.Firing}}} {
		out := setPositions(t, b, value("M00", c.size*1e6))
		if !slices.Equal(states(out.Alerts), c.want) {
			t.Fatalf("at %g times the size: %+v", c.size, out.Alerts)
		}
		for _, a := range out.Alerts {
			ids = append(ids, a.ID)
			if *a.Value != float64(out.Estimate.ES) || !slices.Equal(a.Members.List(), []string{"M00"}) {
				t.Errorf("got %s for a shortfall of %g", encode(t, a), out.Estimate.ES)
			}
		}
	}
	if ids[0] != ids[1] || ids[1] == ids[2] {
		t.Errorf("the ids are %q", ids)
	}
	if out := setPositions(t, b); len(out.Alerts) != 1 || !out.Alerts[0].Withdrawn {
		t.Errorf("with no positions: %+v", out.Alerts)
	}
}

func TestALimitCanWaitForSeveralTicks(t *testing.T) {
	rule := limitRule("book_var", 1)
	rule.ForTicks = 3
	m, b := steadyMarket(3, 2), newBook(t, settings(100, rule))
	run(t, b, m.rows(200))
	for size := range 5 {
		if out := setPositions(t, b, value("X", 1e6+float64(size))); len(out.Alerts) > 0 {
			t.Fatal("changes of positions counted as ticks")
		}
	}
	since := b.Latest().Time
	if fired := run(t, b, m.rows(1)); len(fired) > 0 {
		t.Fatal("it fired on the second tick")
	}
	if fired := run(t, b, m.rows(1)); len(fired) != 1 || fired[0].Since != since {
		t.Errorf("on the third tick: %+v", fired)
	}
}

func TestWarmUpWithholdsAnAlertUntilTheFirstLiveRow(t *testing.T) {
	m, b := steadyMarket(4, 2), newBook(t, settings(100, limitRule("book_es", 1)), value("X", 1e6))
	rows := m.rows(200)
	for i := range rows {
		rows[i].WarmUp = true
	}
	if sent := run(t, b, rows); len(sent)+len(b.Firing()) > 0 {
		t.Fatalf("during warm-up: %+v", sent)
	}
	if e := b.Latest(); !e.WarmUp || len(e.Firing) != 1 || !e.Firing[0].Withheld {
		t.Errorf("the estimate is %s", encode(t, e))
	}
	if sent := run(t, b, m.rows(5)); len(sent) != 1 || sent[0].State != alerts.Firing {
		t.Errorf("once live: %+v", sent)
	}
	if ended := b.Withdraw("the book was removed"); len(ended) != 1 || !ended[0].Withdrawn || len(b.Latest().Firing) > 0 {
		t.Errorf("withdrawn: %+v", ended)
	}
}

func TestWrongSettingsAreRefused(t *testing.T) {
	for want, change := range map[string]func(*book.Settings){
		"needs an X":           func(s *book.Settings) { s.X = "" },
		"what-if fall is 5":    func(s *book.Settings) { s.WhatIf = 5 },
		"k is 0":               func(s *book.Settings) { s.K = 0 },
		"cannot come every 0":  func(s *book.Settings) { s.FalseAlarmEvery = 0 },
		"two rules":            func(s *book.Settings) { s.Rules = []book.Rule{jumpRule(9), jumpRule(9)} },
		`has no "mes"`:         func(s *book.Settings) { s.Rules = []book.Rule{limitRule("mes", 1)} },
		"must be finite":       func(s *book.Settings) { s.Rules = []book.Rule{limitRule("book_es", math.NaN())} },
		"beyond the threshold": func(s *book.Settings) { s.Rules = []book.Rule{{Name: "a", When: "book_es", Clear: 1}} },
	} {
		s := settings(100)
		change(&s)
		if _, err := book.New("desk", s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
