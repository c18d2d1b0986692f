package stream_test

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"cotail/stream"
	"cotail/window"
)

func (w *world) deleteTicks() {
	for _, p := range w.broker.PartitionInfos(w.config.Topics.Ticks) {
		w.must(w.broker.DeleteRecords(w.config.Topics.Ticks, p.Partition, p.HighWatermark))
	}
}

func (w *world) refuseWrites(topic string) *kfake.FaultHandle {
	return w.broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Topic: topic, Err: kerr.NotEnoughReplicas, Count: -1})
}

// checkpointRecords returns the live records whose keys hold a text.
func (w *world) checkpointRecords(text string) map[string]*kgo.Record {
	live := make(map[string]*kgo.Record)
	for _, r := range w.read(w.config.Topics.State) {
		if key := string(r.Key); r.Value == nil {
			delete(live, key)
		} else if strings.HasPrefix(key, "checkpoint/") && strings.Contains(key, text) {
			live[key] = r
		}
	}
	return live
}

func (w *world) rewriteCheckpoints(text string, change func(*kgo.Record)) {
	w.Helper()
	records := w.checkpointRecords(text)
	if len(records) == 0 {
		w.Fatalf("no checkpoint has %q in its keys", text)
	}
	client := w.outsider(kgo.RecordPartitioner(kgo.ManualPartitioner()))
	for _, r := range records {
		change(r)
		w.must(client.ProduceSync(w.Context(), &kgo.Record{Topic: r.Topic, Partition: r.Partition, Key: r.Key, Value: r.Value}).FirstErr())
	}
}

func (w *world) setPartitions(topic string, n int32) {
	req := kmsg.NewPtrCreatePartitionsRequest()
	req.Topics = []kmsg.CreatePartitionsRequestTopic{{Topic: topic, Count: n}}
	resp, err := req.RequestWith(w.Context(), w.outsider())
	w.must(err)
	w.must(kerr.ErrorForCode(resp.Topics[0].ErrorCode))
}

func TestRestartNeedsNoOldTickAndRepeatsNothing(t *testing.T) {
	w := newWorld(t)
	ticks := market(4, 600)
	for _, part := range [][]stream.Tick{ticks[:200], ticks[200:950], ticks[950:]} { // while filling, and in an alert
		w.process(part)
		w.deleteTicks()
		w.broker.Compact()
	}
	if repeats := w.expect(ticks); repeats != 0 {
		t.Errorf("%d messages were repeated", repeats)
	}
	if len(w.read(w.config.Topics.Alerts)) == 0 {
		t.Error("no alert fired, so alerts were not tested")
	}
	if n := len(w.checkpointRecords("/manifest/")); n != 2*w.config.Partitions {
		t.Errorf("%d checkpoints are left, want two for each partition", n)
	}
}

func TestWindowLargerThanAMessage(t *testing.T) {
	w := newWorld(t)
	w.settings = settingsFor(100_000)
	ticks := market(1, 100_200)
	w.process(ticks[:100_100])
	w.deleteTicks()
	w.process(ticks[100_100:])
	w.expect(ticks)
}

func TestNoCheckpointBeforeItsOutput(t *testing.T) {
	w := newWorld(t)
	w.config.CheckpointEvery = time.Millisecond
	ticks := market(4, 500)
	w.process(ticks[:600])

	fault := w.refuseWrites(w.config.Topics.Alerts)
	w.feed(ticks[600:])
	in := w.start()
	in.awaitLog("waiting for Kafka")
	in.stop()
	in.awaitLog("stopped without a last checkpoint")
	fault.Remove()

	w.process(nil)
	if w.expect(ticks) == 0 {
		t.Error("nothing was repeated, so the stop did not interrupt anything")
	}
}

func TestDamagedCheckpoint(t *testing.T) {
	t.Parallel()
	flip := func(r *kgo.Record) { r.Value[len(r.Value)/2] ^= 1 }
	for name, c := range map[string]struct {
		keys     string
		damage   func(*kgo.Record)
		fallback string
	}{
		"the newest": {"/0.300.", flip, "an older one"},
		"a lost snapshot": {"/0.300.", func(r *kgo.Record) {
			if !strings.Contains(string(r.Key), "manifest") {
				r.Value = nil
			}
		}, "an older one"},
		"all": {"", flip, "the ticks"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			ticks := market(1, 500)
			w.process(ticks[:200])
			w.process(ticks[200:300])
			w.rewriteCheckpoints(c.keys, c.damage)

			in := w.process(ticks[300:])
			in.awaitLog("a checkpoint is damaged; falling back to " + c.fallback)
			if in.Stats().DamagedCheckpoints == 0 {
				t.Error("the damage was not counted")
			}
			w.expect(ticks)
		})
	}
}

func TestNewerCheckpointStopsTheService(t *testing.T) {
	t.Parallel()
	const versionAt, snapshotAt = 5, 10
	for name, at := range map[string]int{"record": versionAt, "snapshot": snapshotAt} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.process(market(1, 200))
			w.rewriteCheckpoints("/0.200.", func(r *kgo.Record) {
				if !strings.Contains(string(r.Key), "manifest") {
					r.Value[at] = 200
					covered := append([]byte(string(r.Key)), r.Value[4:]...)
					binary.BigEndian.PutUint32(r.Value, crc32.Checksum(covered, crc32.MakeTable(crc32.Castagnoli)))
				}
			})
			if err := w.start().wait(); err == nil || !strings.Contains(err.Error(), "newer release") {
				t.Errorf("got %v, want an error about a newer release", err)
			}
			if len(w.checkpointRecords("/0.200.")) == 0 {
				t.Error("the newer checkpoint was deleted")
			}
		})
	}
}

func TestFaultInSettingsIsNotTakenForDamage(t *testing.T) {
	w := newWorld(t)
	ticks := market(1, 300)
	w.process(ticks[:200])
	w.deleteTicks()

	good := w.settings
	w.settings.K = w.settings.Size + 1
	in := w.start()
	w.await("the instance to stop or carry on", func() bool { return in.stopped.Load() || in.Ready() == nil })
	in.cancel()
	if err := in.wait(); err == nil || !strings.Contains(err.Error(), `pair "x/y0"`) {
		t.Errorf("got %v, want an error that names the pair", err)
	}
	if damaged := in.Stats().DamagedCheckpoints; damaged > 0 {
		t.Errorf("%d checkpoints were counted as damaged", damaged)
	}

	w.settings = good
	w.process(ticks[200:])
	w.expect(ticks)
}

func TestStateTopicMustKeepCheckpoints(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		configs map[string]string
		refused bool
	}{
		{nil, true},
		{map[string]string{"cleanup.policy": "compact,delete", "retention.ms": "86400000"}, true},
		{map[string]string{"cleanup.policy": "delete", "retention.ms": "-1", "retention.bytes": "1000000"}, true},
		{map[string]string{"cleanup.policy": "compact,delete", "retention.ms": "-1"}, false},
	} {
		t.Run(fmt.Sprint(c.configs), func(t *testing.T) {
			w := newWorld(t)
			w.must(w.broker.CreateTopic(w.config.Topics.State, 1, c.configs))
			in := w.start()
			if !c.refused {
				w.catchUp(in)
			} else if err := in.wait(); err == nil || !strings.Contains(err.Error(), "set cleanup.policy=compact") {
				t.Errorf("got %v, want a refusal that names the fix", err)
			}
		})
	}
}

func TestStateTopicGivenMorePartitions(t *testing.T) {
	w := newWorld(t)
	w.must(w.broker.CreateTopic(w.config.Topics.State, 1, map[string]string{"cleanup.policy": "compact"}))
	ticks := market(4, 300)
	w.process(ticks[:600])
	w.deleteTicks()
	w.setPartitions(w.config.Topics.State, 5)
	w.process(ticks[600:])
	w.expect(ticks)
}

func TestStateTopicDeleted(t *testing.T) {
	w := newWorld(t)
	w.config.Partitions = 1
	w.client = w.connect(nop)
	ticks := market(2, 300)
	w.process(ticks[:400])
	w.deleteTicks()

	in := w.start()
	w.catchUp(in)
	w.must(w.broker.DeleteTopic(w.config.Topics.State))
	in.awaitLog("writing the state anew")
	in.stop()
	w.process(ticks[400:])
	w.expect(ticks)
}

func TestAnotherKKeepsTheWindow(t *testing.T) {
	w := newWorld(t)
	ticks := market(1, 300)
	w.process(ticks[:200])
	w.deleteTicks()
	w.settings.K = 20
	if got := w.process(ticks[200:]).Stats().Estimates; got != 100 {
		t.Errorf("100 ticks gave %d estimates", got)
	}
}

func TestAnotherTailResetsThePairAndEndsItsAlert(t *testing.T) {
	w := newWorld(t)
	if in := w.process(market(1, 245)); len(in.Stats().Pairs[0].Status.Firing) != 1 {
		t.Fatal("the test needs a firing alert")
	}
	w.settings.Tails = window.Tails{X: window.Upper, Y: window.Upper}
	in := w.process(nil)
	if note := in.awaitLog("the settings have changed"); note["effect"] == "" {
		t.Errorf("the log does not say what was reset: %v", note)
	}
	alerts := w.read(w.config.Topics.Alerts)
	if last := string(alerts[len(alerts)-1].Value); !strings.Contains(last, `"state":"resolved"`) {
		t.Errorf("the last alert is %s", last)
	}
	if w.process(nil); len(w.read(w.config.Topics.Alerts)) != len(alerts) {
		t.Error("the next start ended the alert again")
	}
}

func TestRefusedCommitDeletesNothingAndIsMadeUpFor(t *testing.T) {
	w := newWorld(t)
	w.config.Partitions = 1
	w.client = w.connect(nop)
	refusal := w.broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.OffsetCommit}, Err: kerr.UnknownMemberID, Count: -1})
	for part := range slices.Chunk(market(1, 300), 100) {
		w.process(part)
	}
	if n := len(w.checkpointRecords("/manifest/")); n < 3 {
		t.Errorf("%d checkpoints are left, though no writer could prove that it owned the partition", n)
	}
	refusal.Remove()
	w.process(nil)
	req := kmsg.NewPtrOffsetFetchRequest()
	req.Group = w.config.Group
	resp, err := req.RequestWith(t.Context(), w.outsider())
	w.must(err)
	if len(resp.Topics) != 1 || resp.Topics[0].Partitions[0].Offset != 300 {
		t.Errorf("the group's offsets are %+v, want 300", resp.Topics)
	}
}
