package stream_test

import (
	"encoding/json"
	"flag"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/twmb/franz-go/pkg/kgo"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/stream"
)

var newFixture = flag.String("new-fixture", "", "store a checkpoint in this file, as each new format must")

// A fixture is what a release left behind after the first ticks of fixtureMarket.
type fixture struct {
	Firing  string          `json:"firing"` // the id of the alert that was firing
	Records []fixtureRecord `json:"records"`
}

type fixtureRecord struct {
	Partition int32  `json:"partition"`
	Key       string `json:"key"`
	Value     []byte `json:"value"`
}

func fixtureMarket() (before, after []stream.Tick) {
	ticks := market(1, 400)
	return ticks[:245], ticks[245:]
}

// The files in testdata are never changed: every release must open them all.
func TestEveryStoredFormatOpens(t *testing.T) {
	t.Parallel()
	paths, _ := filepath.Glob(filepath.Join("testdata", "checkpoint-*.json"))
	if len(paths) == 0 {
		t.Fatal("there is no fixture")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			w := newWorld(t)
			w.feed(nil)
			var f fixture
			text, err := os.ReadFile(path)
			w.must(err)
			w.must(json.Unmarshal(text, &f))
			client := w.outsider(kgo.RecordPartitioner(kgo.ManualPartitioner()))
			for _, r := range f.Records {
				stored := &kgo.Record{Topic: w.config.Topics.State, Partition: r.Partition, Key: []byte(r.Key), Value: r.Value}
				w.must(client.ProduceSync(t.Context(), stored).FirstErr())
			}

			before, after := fixtureMarket()
			in := w.process(after)
			all, _ := unbroken(t, slices.Concat(before, after), w.settings)
			var want, got estimators.Reading
			first := all[after[0].Pair][len(all[after[0].Pair])-len(after)]
			w.must(json.Unmarshal([]byte(first), &want))
			w.must(json.Unmarshal(w.read(w.config.Topics.Estimates)[0].Value, &got))
			if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-6, 0), cmpopts.EquateNaNs()); diff != "" {
				t.Errorf("the first estimate after the checkpoint (-unbroken +restored):\n%s", diff)
			}
			var alert alerts.Alert
			w.must(json.Unmarshal(w.read(w.config.Topics.Alerts)[0].Value, &alert))
			if alert.ID != f.Firing || alert.State != alerts.Resolved || in.Stats().DamagedCheckpoints > 0 {
				t.Errorf("the first alert is %s %s, want %s resolved", alert.ID, alert.State, f.Firing)
			}
		})
	}
}

func TestMakeFixture(t *testing.T) {
	if *newFixture == "" {
		t.Skip("runs only with -new-fixture")
	}
	w := newWorld(t)
	before, _ := fixtureMarket()
	f := fixture{Firing: w.process(before).Stats().Pairs[0].Status.Firing[0].ID}
	records := w.checkpointRecords("")
	for _, key := range slices.Sorted(maps.Keys(records)) {
		f.Records = append(f.Records, fixtureRecord{records[key].Partition, key, records[key].Value})
	}
	text, err := json.MarshalIndent(f, "", "  ")
	w.must(err)
	w.must(os.WriteFile(*newFixture, append(text, '\n'), 0o644))
}
