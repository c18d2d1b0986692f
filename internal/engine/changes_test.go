package engine_test

import (
	"slices"
	"strings"
	"testing"

	"cotail/alerts"
	"cotail/internal/engine"
	"cotail/window"
)

// turbulence returns ticks that leave all of everyRule(200) firing but the drop.
func turbulence(tb testing.TB) []engine.Tick {
	tb.Helper()
	ticks := breakingHedge(0, 1000, 700)
	e := newEngine(tb, everyRule(200), nil)
	for i := range ticks {
		if step(tb, e, ticks[i:i+1]); slices.Equal(rulesOf(e.Status().Firing), []string{"jump", "level", "record", "crash"}) {
			return ticks[:i+1]
		}
	}
	tb.Fatal("the four rules never fired together")
	return nil
}

func TestChangedSettingsKeepWhatStillApplies(t *testing.T) {
	ticks := turbulence(t)
	before := newEngine(t, everyRule(200), ticks)
	all := rulesOf(before.Status().Firing)
	level := func(rule int, change func(*alerts.Level)) func(*engine.Settings) {
		return func(s *engine.Settings) {
			l := s.Rules[rule].When.(alerts.Level)
			change(&l)
			s.Rules[rule].When = l
		}
	}
	for _, c := range []struct {
		name   string
		change func(*engine.Settings)
		filled int
		ended  []string
		note   string
	}{
		{"another k", func(s *engine.Settings) { s.K = 30 }, 200, nil, ""},
		{"another severity", func(s *engine.Settings) { s.Rules[0].Severity = alerts.Info }, 200, nil, ""},
		{"rarer false alarms", func(s *engine.Settings) { s.Rules[0].When = alerts.Jump{FalseAlarmEvery: 1e6} }, 200, nil, ""},
		{"rules in another order", func(s *engine.Settings) { slices.Reverse(s.Rules) }, 200, nil, ""},
		{"another clear", level(3, func(l *alerts.Level) { l.Clear = 60 }), 200, nil, ""},
		{"a smaller window", func(s *engine.Settings) { s.Size = 150 }, 150, nil, "the oldest 50 were dropped"},
		{"another p", func(s *engine.Settings) { s.P = 0.001 }, 200, []string{"record"}, `rule "record": its history starts again`},
		{"a level still passed", level(2, func(l *alerts.Level) { l.Threshold, l.Clear = 0.201, 0.201 }), 200, nil, `is now "tdc above 0.201"`},
		{"a lower level", level(2, func(l *alerts.Level) { l.Threshold, l.Clear = 0.1, 0.1 }), 200, nil, `is now "tdc above 0.1"`},
		{"a level not reached", level(2, func(l *alerts.Level) { l.Threshold, l.Clear = 0.9, 0.9 }), 200, []string{"level"}, `"tdc above 0.2" and is now "tdc above 0.9"`},
		{"the other side", level(2, func(l *alerts.Level) { l.Below, l.Threshold, l.Clear = true, 0.9, 0.9 }), 200, []string{"level"}, `is now "tdc below 0.9"`},
		{"a percentile still passed", level(3, func(l *alerts.Level) { l.Threshold, l.Clear = 55, 50 }), 200, nil, `is now "above percentile 55`},
		{"a percentile made a level", level(3, func(l *alerts.Level) { l.Percentile, l.Threshold, l.Clear = false, -1, -1 }), 200, nil, `is now "mes above -1"`},
		{"a jump made a drop", func(s *engine.Settings) { s.Rules[0].When = s.Rules[1].When }, 200, []string{"jump"}, `is now "tdc_drop"`},
		{"a rule removed", func(s *engine.Settings) { s.Rules = s.Rules[1:] }, 200, []string{"jump"}, `rule "jump": it no longer applies`},
		{"no rules", func(s *engine.Settings) { s.Rules = []alerts.Rule{} }, 200, all, "no longer applies"},
		{"a larger window", func(s *engine.Settings) { s.Size = 260 }, 200, all, "gives estimates after 60 more"},
		{"another tail", func(s *engine.Settings) { s.Tails.Y = window.Upper }, 0, all, "the window starts empty"},
		{"no filter", func(s *engine.Settings) { s.Filter = window.NoFilter }, 0, all, "the window starts empty"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := everyRule(200)
			c.change(&s)
			e, changes, err := engine.Restore(snapshot(t, before), s)
			must(t, err)
			status := e.Status()
			if status.Filled != c.filled || status.Ticks != int64(len(ticks)) {
				t.Errorf("holds %d of %d ticks, want %d of %d", status.Filled, status.Ticks, c.filled, len(ticks))
			}
			if notes := strings.Join(changes.Notes, "\n"); !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
				t.Errorf("the notes are %q, want %q", notes, c.note)
			}
			if got := rulesOf(changes.Alerts); !slices.Equal(got, c.ended) || len(status.Firing)+len(got) != len(all) {
				t.Errorf("ended %v and kept %v, want %v ended", got, rulesOf(status.Firing), c.ended)
			}
			for _, a := range changes.Alerts {
				opened := before.Status().Firing[slices.Index(all, a.Rule)]
				if a.ID != opened.ID || a.State != alerts.Resolved || a.Reason == "" || !a.Time.Equal(status.Time) {
					t.Errorf("%+v does not resolve %+v", a, opened)
				}
				if allClear := c.name == "a level not reached"; a.Withdrawn == allClear || strings.Contains(a.Headline, "is over") != allClear {
					t.Errorf("withdrawn is %v: %s", a.Withdrawn, a.Summary)
				}
			}
			if _, err := e.Step(ticks[len(ticks)-1]); err == nil {
				t.Error("the last tick counts twice")
			}
		})
	}
}

func TestAnotherKGivesTheEstimateOfARunThatAlwaysHadIt(t *testing.T) {
	ticks, s := turbulence(t), everyRule(200)
	saved := snapshot(t, newEngine(t, s, ticks))
	s.Size, s.K, s.P = 150, 30, 0.005
	e, _, err := engine.Restore(saved, s)
	must(t, err)
	got, want := e.Status().Reading, newEngine(t, s, ticks).Status().Reading
	if got.MES != want.MES || got.TDCEmpirical != want.TDCEmpirical {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAnotherPercentileKeepsTheHistory(t *testing.T) {
	ticks, s := turbulence(t), everyRule(200)
	saved := snapshot(t, newEngine(t, s, ticks[:len(ticks)-1]))
	s.Rules = []alerts.Rule{{Name: "record", Severity: alerts.Info, When: alerts.Level{Field: field("mes"), Threshold: 75, Clear: 75, Percentile: true}}}
	e, _, err := engine.Restore(saved, s)
	must(t, err)
	if raised := step(t, e, ticks[len(ticks)-1:]); len(e.Status().Firing) != 1 {
		t.Errorf("the next tick raised %+v, and nothing is firing", raised)
	}
}

func TestAnAlertNoOneWasToldOfEndsInSilence(t *testing.T) {
	ticks, s := turbulence(t), everyRule(200)
	for i := range ticks {
		ticks[i].WarmUp = true
	}
	saved := snapshot(t, newEngine(t, s, ticks))
	s.Rules = []alerts.Rule{}
	_, changes, err := engine.Restore(saved, s)
	if must(t, err); changes.Alerts != nil {
		t.Errorf("got %+v", changes.Alerts)
	}
}
