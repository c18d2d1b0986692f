package stream_test

import (
	"encoding/json"
	"slices"
	"testing"
	"time"
)

func TestThinningKeepsEveryAlertAndSurvivesARestart(t *testing.T) {
	w := newWorld(t)
	w.config.EstimateEvery = time.Hour
	ticks := market(1, 700) // a minute apart
	w.process(ticks[:335])
	w.process(ticks[335:])

	timeOf := func(message string) time.Time {
		var m struct{ Time time.Time }
		w.must(json.Unmarshal([]byte(message), &m))
		return m.Time
	}
	published := func(topic string) (messages []string) {
		for _, r := range w.read(topic) {
			messages = append(messages, string(r.Value))
		}
		return messages
	}
	estimates, alerts := unbroken(t, ticks, w.settings)
	wantAlerts := alerts["x/y0"]
	want := slices.DeleteFunc(estimates["x/y0"], func(estimate string) bool {
		at := timeOf(estimate)
		return at.Minute() != 0 && !slices.ContainsFunc(wantAlerts, func(alert string) bool { return timeOf(alert).Equal(at) })
	})
	if got := published(w.config.Topics.Estimates); !slices.Equal(got, want) {
		t.Errorf("got %d estimates, want the %d on the hour or with an alert", len(got), len(want))
	}
	if got := published(w.config.Topics.Alerts); len(got) == 0 || !slices.Equal(got, wantAlerts) {
		t.Errorf("got %d alerts, want the %d of an unthinned run", len(got), len(wantAlerts))
	}
}
