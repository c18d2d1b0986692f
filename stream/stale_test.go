package stream_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"cotail/alerts"
	"cotail/stream"
)

// openAlerts returns the ids that have fired and not been resolved.
func (w *world) openAlerts() map[string]bool {
	open := make(map[string]bool)
	for _, r := range w.read(w.config.Topics.Alerts) {
		var a alerts.Alert
		w.must(json.Unmarshal(r.Value, &a))
		if open[a.ID] = true; a.State == alerts.Resolved {
			delete(open, a.ID)
		}
	}
	return open
}

// sendTo writes ticks to one partition, with a timestamp.
func (w *world) sendTo(partition int32, at time.Time, ticks []stream.Tick) {
	w.must(w.client.CreateTopics(w.Context()))
	records := make([]*kgo.Record, len(ticks))
	for i, tick := range ticks {
		records[i] = record(w.config.Topics.Ticks, tick)
		records[i].Partition, records[i].Timestamp = partition, at
	}
	w.must(w.outsider(kgo.RecordPartitioner(kgo.ManualPartitioner())).ProduceSync(w.Context(), records...).FirstErr())
}

const staleWarning = "an alert that its pair no longer holds"

func TestAlertFiredBeforeACrashEndsThoughItsRuleIsRemoved(t *testing.T) {
	w := newWorld(t)
	ticks := market(1, 245)
	w.process(ticks[:150])
	w.process(ticks[150:])
	if len(w.openAlerts()) != 1 {
		t.Fatal("the test needs a firing alert")
	}
	w.rewriteCheckpoints("/0.245.", func(r *kgo.Record) { r.Value = nil }) // as if it had died before writing that

	w.settings.Rules = []alerts.Rule{}
	w.start().awaitLog(staleWarning)
	w.await("the alert to be resolved", func() bool { return len(w.openAlerts()) == 0 })
}

func TestAlertEndsOnlyIfItsPairHasMoved(t *testing.T) {
	w := newWorld(t)
	ticks := make(map[string][]stream.Tick)
	hourAgo := time.Now().Add(-time.Hour)
	for _, pair := range []string{"stays", "stray", "split", "moves"} {
		for _, tick := range market(1, 265) {
			tick.Pair = pair
			ticks[pair] = append(ticks[pair], tick)
		}
		w.sendTo(0, hourAgo, ticks[pair][:245])
	}
	w.sendTo(1, time.Now(), ticks["stray"][245:246])
	w.sendTo(1, hourAgo.Add(time.Second), ticks["split"][245:])
	w.process(nil)
	// A stalled instance repeats the firing of an alert that is over.
	for _, message := range []string{`"firing"`, `"resolved"`, `"firing"`} {
		message = `{"id":"old","pair":"stays","rule":"r","time":"2020-01-01T00:00:00Z","estimate":{},"state":` + message + `}`
		w.must(w.client.Publish(t.Context(), w.config.Topics.Alerts, stream.Record{Key: []byte("stays"), Value: []byte(message)}))
	}
	before := len(w.openAlerts())

	w.sendTo(1, time.Now(), ticks["moves"][245:])
	in := w.start()
	in.awaitLog(staleWarning)
	w.await("the alert to be resolved", func() bool { return len(w.openAlerts()) < before })
	if ended := in.logs.FilterMessageSnippet(staleWarning).All(); len(ended) != 1 || ended[0].ContextMap()["pair"] != "moves" {
		t.Errorf("of %d alerts, these were ended: %v", before, ended)
	}
}
