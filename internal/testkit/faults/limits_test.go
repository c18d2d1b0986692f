//go:build unix

package faults

import (
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// compactedTicks lets the log cleaner at the ticks while no instance runs.
func compactedTicks(s *scenario, _ *threeNodes) {
	s.createTopic("ticks", map[string]string{"cleanup.policy": "compact", "segment.ms": "100", "min.cleanable.dirty.ratio": "0"})
	s.open().stop()
	sent := s.rounds / 4 * s.histories[0].ys
	s.send(s.rounds / 4)
	s.await("the ticks to be compacted", func() bool {
		time.Sleep(time.Second)
		s.send(1) // only closed segments are compacted, and only a new record closes one
		sent += s.histories[0].ys
		return len(s.readKeys(s.topic("ticks"))) < sent/10
	})

	in := s.start()
	s.awaitCheckpoints()
	taken, lost := in.metric("cotail_ticks_total"), in.metric("cotail_lost_ticks_total")
	if taken+lost != float64(sent) || lost < float64(sent)/2 || !in.logged("warn", "lost to compaction") {
		s.Errorf("of %d ticks %v were taken and %v counted as lost; the log should say so", sent, taken, lost)
	}
	s.expectCheck(1, "--add-config cleanup.policy=delete")
	s.Logf("of %d ticks, %v were taken and %v counted as lost", sent, taken, lost)
}

// smallMessages gives a backlog to topics that take half of the usual batch.
func smallMessages(s *scenario, _ *threeNodes) {
	s.options = "compression: none"
	s.open().stop()
	for _, kind := range []string{"estimates", "alerts", "state"} {
		s.configureTopic(kind, map[string]string{"max.message.bytes": "500000"})
	}
	s.send(s.rounds)
	in := s.start()
	s.finishClean()
	if !in.logged("info", "a batch was too large") {
		s.Error("no batch was too large, so this proves nothing")
	}
}

// quotas throttles an instance's fetches, and then its writes.
func quotas(s *scenario, _ *threeNodes) {
	s.options = "client_id: " + s.name
	in := s.open()
	for _, quota := range []string{"consumer_byte_rate", "producer_byte_rate"} {
		before := in.metric("cotail_kafka_throttled_seconds_total")
		s.setQuota(quota, 20_000)
		s.send(s.rounds / 3)
		s.await("throttling", func() bool { return in.metric("cotail_kafka_throttled_seconds_total") > before })
		s.setQuota(quota, 0)
		s.awaitOutput()
	}
	if !in.logged("warn", "quota is throttling") || in.logged("warn", "lacks what was asked for") {
		s.Error("the log should name the quota, and no other cause")
	}
	s.finishClean()
}

// setQuota limits the client id of the scenario's instances. 0 lifts the limit.
func (s *scenario) setQuota(key string, bytesPerSecond float64) {
	s.Helper()
	resp, err := (&kmsg.AlterClientQuotasRequest{Entries: []kmsg.AlterClientQuotasRequestEntry{{
		Entity: []kmsg.AlterClientQuotasRequestEntryEntity{{Type: "client-id", Name: &s.name}},
		Ops:    []kmsg.AlterClientQuotasRequestEntryOp{{Key: key, Value: bytesPerSecond, Remove: bytesPerSecond == 0}},
	}}}).RequestWith(s.Context(), s.client)
	s.must(err)
	s.must(kerr.ErrorForCode(resp.Entries[0].ErrorCode))
}
