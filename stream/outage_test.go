package stream_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"cotail/internal/kafka/embedded"
)

func TestOutageIsWaitedOut(t *testing.T) {
	dir := t.TempDir()
	w := newWorld(t)
	durable := embedded.Options{Listen: w.broker.Addr(), DataDir: dir}
	w.broker.Close()
	in := w.start() // before its broker and its topics
	w.await("a reason for not being ready", func() bool { return strings.Contains(in.Ready().Error(), "refused") })

	w.startBroker(durable)
	ticks := market(4, 400)
	w.feed(ticks[:800])
	w.catchUp(in)
	w.broker.Close()
	w.await("the outage to be noticed", func() bool { return in.Ready() != nil })

	w.startBroker(durable)
	w.feed(ticks[800:])
	w.catchUp(in)
	w.expect(ticks)
	in.stop()
}

func TestLeadersMoveAndWritesFail(t *testing.T) {
	w := newWorld(t)
	for range 2 {
		_, _, err := w.broker.AddNode(-1, 0)
		w.must(err)
	}
	in := w.start()
	ticks := market(8, 300)
	for part := range slices.Chunk(ticks, 400) {
		w.feed(part)
		// This error comes after the records are stored, so they are sent again.
		w.broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Topic: w.config.Topics.Estimates, Err: kerr.NotEnoughReplicasAfterAppend})
		w.broker.ShufflePartitionLeaders()
	}
	w.catchUp(in)
	w.expect(ticks)
}

func TestSlowOutputStopsTheReading(t *testing.T) {
	w := newWorld(t)
	ticks := market(1, 30_000)
	w.feed(ticks)
	fault := w.refuseWrites(w.config.Topics.Estimates)
	in := w.start()
	in.awaitLog("waiting for Kafka")
	if held := in.Stats().Pairs[0].Status.Ticks; held > 3000 || in.Ready() == nil {
		t.Errorf("with no output acknowledged it took %d ticks, and Ready gives %v", held, in.Ready())
	}
	fault.Remove()
	w.catchUp(in)
	w.expect(ticks)
}

func TestTickTopicRecreated(t *testing.T) {
	t.Parallel()
	for _, when := range []string{"running", "stopped"} {
		t.Run(when, func(t *testing.T) {
			w := newWorld(t)
			ticks := market(4, 700)
			w.feed(ticks[:600])
			in := w.start()
			if w.catchUp(in); when == "stopped" {
				in.stop()
			}

			// The new topic is the longer one, so its offsets alone give nothing away.
			w.must(w.broker.DeleteTopic(w.config.Topics.Ticks))
			if w.feed(ticks[600:2000]); when == "stopped" {
				in = w.start()
			}
			in.awaitLog("deleted and created again")
			w.catchUp(in)
			in.stop()

			// And this one is shorter: its checkpoints must still outrank the old.
			w.must(w.broker.DeleteTopic(w.config.Topics.Ticks))
			w.process(ticks[2000:2100])
			w.process(ticks[2100:])
			if repeats := w.expect(ticks); repeats != 0 {
				t.Errorf("%d messages were repeated", repeats)
			}
		})
	}
}

// An instance that wakes after it was replaced has its commits refused, and may
// find that ticks which only its successor saw are gone.
func TestOnlyTheOwnerCrossesABreakInTheLog(t *testing.T) {
	t.Parallel()
	ticks := market(1, 400)
	for name, seen := range map[string]int{"with a checkpoint": 200, "before its first tick": 0} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			if seen > 0 {
				w.process(ticks[:seen])
			}
			w.feed(ticks[seen:250])
			w.deleteTicks()
			w.feed(ticks[250:])

			refusal := w.broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.OffsetCommit}, Err: kerr.UnknownMemberID, Count: -1})
			in := w.start()
			in.awaitLog("until the group confirms")
			in.stop()
			if stats := in.Stats(); stats.Ticks+stats.LostTicks > 0 || len(w.checkpointRecords("/0.250."))+len(w.checkpointRecords("/0.400.")) > 0 {
				t.Errorf("it went on: %d ticks taken, %d lost", stats.Ticks, stats.LostTicks)
			}

			in = w.start()
			in.awaitLog("until the group confirms")
			refusal.Remove()
			w.catchUp(in)
			w.expect(slices.Concat(ticks[:seen], ticks[250:]))
		})
	}
}
