package stream_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"cotail/alerts"
	"cotail/internal/engine"
)

func TestReloadEqualsARestartEvenAfterACrash(t *testing.T) {
	w := newWorld(t)
	ticks := market(1, 600)
	next := settingsFor(80)
	next.Rules = []alerts.Rule{{Name: "other", Severity: alerts.Info, When: alerts.Jump{FalseAlarmEvery: 200}}}

	// What a restart between the ticks 244 and 245 gives.
	estimates, messages := map[string][]string{}, map[string][]string{}
	addAlerts := func(raised []alerts.Alert) {
		for _, a := range raised {
			message, _ := json.Marshal(a)
			messages[firstPair] = append(messages[firstPair], string(message))
		}
	}
	e, err := engine.New(firstPair, w.settings)
	w.must(err)
	for i, tick := range ticks {
		if i == 245 {
			snapshot, err := e.Snapshot()
			w.must(err)
			var changes engine.Changes
			e, changes, err = engine.Restore(snapshot, next)
			w.must(err)
			addAlerts(changes.Alerts)
		}
		out, err := e.Step(tick)
		w.must(err)
		if out.Reading != nil {
			estimates[firstPair] = append(estimates[firstPair], string(out.Reading.AppendJSON(nil)))
		}
		addAlerts(out.Alerts)
	}
	if !strings.Contains(messages[firstPair][1], "its rule was removed") {
		t.Fatal("the test needs an alert that the reload ends")
	}

	w.feed(ticks[:245])
	in := w.start()
	w.catchUp(in)
	in.Reload(func(string) (engine.Settings, error) { return next, nil })
	w.feed(ticks[245:])
	w.catchUp(in)
	in.stop()
	if repeats := w.expectOutput(estimates, messages); repeats > 0 {
		t.Errorf("%d messages were repeated", repeats)
	}

	w.rewriteCheckpoints("/0.600.", func(r *kgo.Record) { r.Value = nil }) // as if it had died before writing that
	w.settings = next
	w.process(nil)
	if w.expectOutput(estimates, messages) == 0 {
		t.Error("nothing was read again")
	}
}
