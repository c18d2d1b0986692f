package engine_test

import (
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/internal/engine"
	"cotail/window"
)

func TestTheAdaptiveFilterTakesOverTheFirstReleasesPairs(t *testing.T) {
	data, err := os.ReadFile("testdata/snapshot-v1.bin")
	must(t, err)
	s := everyRule(200)
	old, _, err := engine.Restore(data, s)
	must(t, err)
	s.Filter = window.Adaptive
	e, changes, err := engine.Restore(data, s)
	must(t, err)

	was, now := old.Status(), e.Status()
	if len(changes.Notes) != 1 || changes.Alerts != nil || text(t, now.Firing) != text(t, was.Firing) || now.Detector != was.Detector {
		t.Fatalf("got %+v with %+v", now, changes)
	}
	if !slices.Equal(engine.TrackerOf(e).State().Points, engine.TrackerOf(old).State().Points) {
		t.Error("the window changed")
	}
	out, err := e.Step(engine.Tick{Time: was.Time.Add(time.Minute), X: 0.001, Y: 0.001})
	must(t, err)
	if r := out.Reading; r == nil || math.Abs(r.TDC-was.Reading.TDC) > 0.02 || math.Abs(r.VaRX/was.Reading.VaRX-1) > 0.35 || math.IsNaN(r.MES) {
		t.Errorf("the next estimate is %+v, after %+v", r, was.Reading)
	}
	if _, changes, err := engine.Restore(snapshot(t, e), s); err != nil || changes.Notes != nil {
		t.Errorf("restoring it again gave %+v and %v", changes, err)
	}
}

func TestAPairIsTakenOverAtAnyStageAndWithAnyTail(t *testing.T) {
	ticks := breakingHedge(1, 400, 0)
	for _, tail := range []window.Tail{window.Lower, window.Upper, window.Abs} {
		for _, at := range []int{0, 10, 30, 80, 300} {
			s := everyRule(100)
			s.Tails.X = tail
			data := snapshot(t, newEngine(t, s, ticks[:at]))
			s.Filter = window.Adaptive
			e, _, err := engine.Restore(data, s)
			must(t, err)
			step(t, e, ticks[at:max(at+1, 130)])
			if r := e.Status().Reading; r == nil || !(r.VaRX > 0.01 && r.VaRX < 0.2) {
				t.Errorf("tail %s, from tick %d: got %+v", tail, at, r)
			}
		}
	}
}

// The first release refuses a version that it does not know, but would drop a pair
// whose filter it does not know.
func TestOnlyTheAdaptiveFilterNeedsTheSecondFormat(t *testing.T) {
	for filter, want := range map[window.Filter]byte{window.EWMA: 1, window.NoFilter: 1, window.Adaptive: 2} {
		s := everyRule(100)
		s.Filter = filter
		if got := snapshot(t, newEngine(t, s, nil))[0]; got != want {
			t.Errorf("%s: version %d, want %d", filter, got, want)
		}
	}
}

func TestBreachesAreCountedAgainstTheForecastBefore(t *testing.T) {
	s := engine.DefaultSettings(100)
	s.P, s.Rules = 0.05, []alerts.Rule{}
	e, forecast, want := newEngine(t, s, nil), math.Inf(1), int64(0)
	for _, tick := range breakingHedge(2, 1130, 0) {
		if -tick.X > forecast {
			want++
		}
		out, err := e.Step(tick)
		must(t, err)
		if out.Reading != nil {
			forecast = out.Reading.VaRX
		}
		_, _ = e.Step(tick) // a rejected tick does not count
	}
	restored, _, err := engine.Restore(snapshot(t, e), s)
	must(t, err)
	if got := restored.Status().Breaches; got.Forecasts != 1000 || got.Count != want || want == 0 || math.Abs(got.Expected-50) > 1e-9 {
		t.Errorf("got %+v, want %d breaches", got, want)
	}
	s.Tails.X = window.Upper
	restored, _, err = engine.Restore(snapshot(t, e), s)
	must(t, err)
	if got := restored.Status().Breaches; got != (engine.Breaches{}) {
		t.Errorf("another tail has %+v", got)
	}
}

// testdata/snapshot-v2.bin holds an adaptive pair at the close of its twelfth session of
// five-minute bars. Never write it anew: it stands for the checkpoints that users hold.
func TestTheSecondFormatOpens(t *testing.T) {
	data, err := os.ReadFile("testdata/snapshot-v2.bin")
	must(t, err)
	e, changes, err := engine.Restore(data, engine.DefaultSettings(200))
	must(t, err)
	s := e.Status()
	if changes.Notes != nil || s.Breaches.Forecasts != 706 || math.Abs(s.Reading.ESX-0.0259950116) > 1e-9 || math.Abs(s.Reading.MES-0.0161061733) > 1e-9 {
		t.Errorf("got %+v and %+v with %+v", s, s.Reading, changes)
	}
}
