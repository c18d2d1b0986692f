package stream_test

import (
	"slices"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kmsg"
)

func TestTicksLostToCompaction(t *testing.T) {
	w := newWorld(t)
	w.must(w.broker.CreateTopic(w.config.Topics.Ticks, 1, map[string]string{"cleanup.policy": "compact"}))
	ticks := market(1, 500)
	w.process(ticks[:200])
	w.feed(ticks[200:400])
	w.feed(ticks[400:])
	w.broker.Compact()

	in := w.process(nil)
	in.awaitLog("lost to compaction")
	if stats := in.Stats(); stats.LostTicks == 0 || stats.LostTicks+stats.Ticks != 300 {
		t.Errorf("of 300 ticks %d were taken and %d counted as lost", stats.Ticks, stats.LostTicks)
	}
}

// The embedded broker cannot truncate its log, so it only says that it has. The
// ticks that are then read again are late, and change nothing.
func TestCheckpointKeepsTheLeaderEpoch(t *testing.T) {
	w := newWorld(t)
	w.config.Partitions = 1
	w.client = w.connect(nop)
	ticks := market(1, 400)
	w.feed(ticks[:1])
	w.must(w.broker.MoveTopicPartition(w.config.Topics.Ticks, 0, 0))
	w.process(ticks[1:200])

	var asked atomic.Int32
	w.broker.ControlKey(kmsg.OffsetForLeaderEpoch.Int16(), func(req kmsg.Request) (kmsg.Response, error, bool) {
		topic := req.(*kmsg.OffsetForLeaderEpochRequest).Topics[0]
		asked.Store(topic.Partitions[0].LeaderEpoch)
		resp := req.ResponseKind().(*kmsg.OffsetForLeaderEpochResponse)
		resp.Topics = []kmsg.OffsetForLeaderEpochResponseTopic{
			{Topic: topic.Topic, Partitions: []kmsg.OffsetForLeaderEpochResponseTopicPartition{{LeaderEpoch: 1, EndOffset: 150}}},
		}
		return resp, nil, true
	})
	in := w.process(ticks[200:])
	in.awaitLog("unclean leader election")
	if lost := in.Stats().LostTicks; asked.Load() != 1 || lost != 50 || len(w.checkpointRecords("/1.400.")) == 0 {
		t.Errorf("it asked about epoch %d, and counted %d ticks as lost; its checkpoint must outrank the earlier ones", asked.Load(), lost)
	}
	w.expect(ticks)
}

func TestTicksLostToRetention(t *testing.T) {
	w := newWorld(t)
	ticks := market(1, 400)
	w.process(ticks[:200])
	w.feed(ticks[200:250])
	w.deleteTicks()
	in := w.process(ticks[250:])
	in.awaitLog("deleted before they were read")
	if lost := in.Stats().LostTicks; lost != 50 {
		t.Errorf("%d ticks are counted as lost, want 50", lost)
	}
	w.expect(slices.Concat(ticks[:200], ticks[250:]))
}
