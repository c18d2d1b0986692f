//go:build unix

package faults

import (
	"context"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

// compaction leaves a successor nothing but the last checkpoints and the ticks after them.
func compaction(s *scenario) {
	in := s.open()
	s.configureTopic("state", map[string]string{
		"segment.ms": "200", "min.cleanable.dirty.ratio": "0", "min.compaction.lag.ms": "0", "delete.retention.ms": "0",
	})
	state := s.recordState()
	times := size(1, 4)
	for range times {
		for range 4 { // two checkpoints are kept
			s.send(s.share(4 * (2*times + 1)))
			s.awaitCheckpoints()
		}
		s.sendDuring(s.share(2*times+1), in.kill)

		written, _ := state.counts()
		left := s.compactState()
		if left >= written {
			s.Fatalf("compaction left %d of %d records", left, written)
		}
		gone := s.deleteTicks(s.committed())
		s.Logf("%d of %d state records are left, and %d ticks are deleted", left, written, gone)
		in = s.start()
		s.awaitOutput()
	}
	s.finishClean()
}

// compactState waits until no key is in the state topic twice, and returns how many
// records are left.
func (s *scenario) compactState() (left int) {
	const filler = "filler"
	topic := s.topic("state")
	writer := s.newClient(kgo.RecordPartitioner(kgo.ManualPartitioner()))
	s.await("the state topic to be compacted", func() bool {
		// Only closed segments are compacted, and only a new record closes one.
		for partition := range s.endOffsets(topic) {
			record := &kgo.Record{Topic: topic, Partition: partition, Key: []byte(filler), Value: []byte(filler)}
			s.must(writer.ProduceSync(s.Context(), record).FirstErr())
		}
		time.Sleep(250 * time.Millisecond)
		s.cluster.Compact()

		keys := slices.DeleteFunc(s.readKeys(topic), func(key string) bool { return key == filler })
		left = len(keys)
		slices.Sort(keys)
		return len(slices.Compact(keys)) == left
	})
	return left
}

// readKeys returns the keys that a new reader finds in a topic.
func (s *scenario) readKeys(topic string) (keys []string) {
	client := s.newClient(kgo.ConsumeTopics(topic))
	defer client.Close()
	ctx, cancel := context.WithTimeout(s.Context(), waitLimit)
	defer cancel()
	for next, ends := make(map[int32]int64), s.endOffsets(topic); !reached(next, ends); s.must(ctx.Err()) {
		for _, r := range client.PollFetches(ctx).Records() {
			next[r.Partition] = r.Offset + 1
			keys = append(keys, string(r.Key))
		}
	}
	return keys
}

// recreatedTopic replaces the tick topic twice. The pairs keep their windows.
func recreatedTopic(s *scenario) {
	// Under a running instance, whose next checkpoints have lower offsets than its last.
	in := s.open()
	s.send(s.rounds / 3)
	s.awaitCheckpoints()
	s.recreateTicks()
	s.send(s.share(8))
	s.awaitOutput()
	s.awaitCheckpoints()
	if !in.logged("warn", "created again") {
		s.Errorf("%s did not report the new topic", in.name)
	}

	// While none runs, and filled so far that the old offsets are valid in it.
	in.kill()
	s.recreateTicks()
	s.send(s.rounds / 3)
	in = s.start()
	s.finishClean()
	if !in.logged("warn", "created again") {
		s.Errorf("%s did not report the new topic", in.name)
	}
}

// addedPartitions grows the tick topic under a running instance, before any pair has
// settled on a partition.
func addedPartitions(s *scenario) {
	s.open()
	s.growTicks(partitions + 2)
	s.finishClean()
	if ends := s.endOffsets(s.topic("ticks")); ends[partitions]+ends[partitions+1] == 0 {
		s.Errorf("no tick went to a new partition: %v", ends)
	}
}

// lostTicks deletes ticks that no instance has read. The output is that of a
// history without them.
func lostTicks(s *scenario) {
	in := s.open()
	s.send(s.share(2))
	s.awaitOutput()
	in.stop()

	from := s.sent
	s.send(s.share(10))
	s.deleteTicks(s.endOffsets(s.topic("ticks")))
	h, lost := s.histories[0], s.sent-from
	whole := h.rows
	h.rows = slices.Concat(whole[:from], whole[s.sent:])
	s.replay()
	h.rows = whole

	in = s.start()
	s.send(1)
	s.awaitOutput()
	if got, want := in.metric("cotail_lost_ticks_total"), float64(lost*h.ys); got != want {
		s.Errorf("cotail_lost_ticks_total is %v, want %v", got, want)
	}
	s.finishClean()
}

// lostState is the suite's control: with both the checkpoints and the old ticks
// gone the windows start empty, and the comparison must fail.
func lostState(s *scenario) {
	in := s.open()
	s.send(s.share(2))
	s.awaitOutput()
	in.stop()
	s.deleteTicks(s.committed())
	s.deleteTopic("state")

	s.start()
	s.send(s.rounds)
	s.awaitOutput()
	s.stopAll()
	if _, err := compare(s.estimates.all(), s.wantEstimates); err == nil {
		s.Error("the estimates equal the replay's, though the state was lost")
	}
	if _, err := compare(s.alerts.all(), s.wantAlerts); err == nil {
		s.Error("the alerts equal the replay's, though the state was lost")
	}
}
