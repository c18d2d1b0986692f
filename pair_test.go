package cotail_test

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"cotail"
	"cotail/alerts"
	"cotail/internal/config"
	"cotail/internal/engine"
)

const (
	testWindow = 200
	changeAt   = 400
)

// market returns a hedge that fails after changeAt ticks.
func market() []cotail.Tick {
	rng := rand.New(rand.NewPCG(1, 2))
	ticks := make([]cotail.Tick, changeAt+100)
	for i := range ticks {
		x, noise := 0.01*rng.NormFloat64(), 0.004*rng.NormFloat64()
		ticks[i] = cotail.Tick{Time: time.Unix(int64(i/2)*60, 0), Seq: int64(i % 2), X: x, Y: noise - x}
		if i >= changeAt {
			ticks[i].Y = noise + x
		}
	}
	return ticks
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newPair(t *testing.T) *cotail.Pair {
	t.Helper()
	pair, err := cotail.NewPair("x/y", cotail.DefaultSettings(testWindow))
	must(t, err)
	return pair
}

func step(t *testing.T, pair *cotail.Pair, ticks []cotail.Tick) (results []cotail.Result, raised []alerts.Alert) {
	t.Helper()
	for _, tick := range ticks {
		result, err := pair.Step(tick)
		must(t, err)
		results = append(results, result)
		raised = append(raised, result.Alerts...)
	}
	return results, raised
}

func encode(t *testing.T, value any) string {
	t.Helper()
	text, err := json.Marshal(value)
	must(t, err)
	return string(text)
}

// The results are compared after the last tick, so this also shows that a later
// tick does not overwrite them.
func TestResultsAreThoseOfTheCommands(t *testing.T) {
	cfg, err := config.Load("", config.Settings{Window: new(testWindow)})
	must(t, err)
	settings, err := cfg.Engine("x/y")
	must(t, err)
	reference, err := engine.New("x/y", settings)
	must(t, err)

	ticks := market()
	results, raised := step(t, newPair(t), ticks)
	if len(raised) == 0 {
		t.Fatal("the market raised no alert")
	}
	for i, tick := range ticks {
		out, err := reference.Step(engine.Tick{Time: tick.Time, Seq: tick.Seq, X: tick.X, Y: tick.Y})
		must(t, err)
		if got, want := encode(t, results[i]), encode(t, cotail.Result{Estimate: out.Reading, Alerts: out.Alerts}); got != want {
			t.Fatalf("tick %d gave\n%s, want\n%s", i, got, want)
		}
	}
}

func TestWarmUpFiresNoAlert(t *testing.T) {
	ticks := market()
	for i := range ticks {
		ticks[i].WarmUp = true
	}
	if _, raised := step(t, newPair(t), ticks); len(raised) > 0 {
		t.Errorf("got %+v", raised)
	}
}

func TestARejectionNamesItsReason(t *testing.T) {
	pair, ticks := newPair(t), market()
	step(t, pair, ticks[:2])
	for reason, tick := range map[string]cotail.Tick{
		"late":       ticks[0],
		"repeat":     ticks[1],
		"bad_return": {Time: ticks[2].Time, X: math.NaN()},
	} {
		_, err := pair.Step(tick)
		if rejection, ok := errors.AsType[*cotail.RejectionError](err); !ok || rejection.Reason != reason {
			t.Errorf("got %v, want a rejection as %s", err, reason)
		}
	}
}

func TestARestoredPairCarriesOn(t *testing.T) {
	pair, ticks := newPair(t), market()
	step(t, pair, ticks[:changeAt])
	snapshot, err := pair.Snapshot()
	must(t, err)
	restored, _, err := cotail.RestorePair(snapshot, cotail.DefaultSettings(testWindow))
	must(t, err)

	want, _ := step(t, pair, ticks[changeAt:])
	got, _ := step(t, restored, ticks[changeAt:])
	if encode(t, got) != encode(t, want) {
		t.Error("the restored pair gave other results")
	}
}

func TestRestoreReportsWhatNewSettingsDid(t *testing.T) {
	pair := newPair(t)
	step(t, pair, market())
	snapshot, err := pair.Snapshot()
	must(t, err)
	_, changes, err := cotail.RestorePair(snapshot, cotail.DefaultSettings(2*testWindow))
	must(t, err)
	if len(changes.Notes) == 0 || len(changes.Alerts) != 1 || changes.Alerts[0].State != alerts.Resolved {
		t.Errorf("a larger window gave %+v, want a note and the open alert resolved", changes)
	}
}

func TestBadArgumentsAreErrors(t *testing.T) {
	if _, err := cotail.NewPair("x/y", cotail.Settings{}); err == nil {
		t.Error("empty settings were accepted")
	}
	if _, _, err := cotail.RestorePair([]byte{1, 2}, cotail.DefaultSettings(testWindow)); err == nil {
		t.Error("a damaged snapshot was accepted")
	}
}
