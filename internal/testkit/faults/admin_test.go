//go:build unix

package faults

import (
	"errors"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// retry calls op until it succeeds: after a restart or a new topic, a broker needs
// a moment to elect leaders.
func (s *scenario) retry(what string, op func() error) {
	s.Helper()
	deadline := time.Now().Add(waitLimit)
	for err := op(); err != nil; err = op() {
		if time.Now().After(deadline) {
			s.Fatalf("%s: %v", what, err)
		}
		time.Sleep(100 * time.Millisecond)
	}
}

func (s *scenario) describe(topic string) (kmsg.MetadataResponseTopic, error) {
	req := kmsg.MetadataRequest{Topics: []kmsg.MetadataRequestTopic{{Topic: &topic}}}
	resp, err := req.RequestWith(s.Context(), s.client)
	if err != nil {
		return kmsg.MetadataResponseTopic{}, err
	}
	return resp.Topics[0], kerr.ErrorForCode(resp.Topics[0].ErrorCode)
}

func (s *scenario) endOffsets(topic string) map[int32]int64 {
	s.Helper()
	ends := make(map[int32]int64)
	s.retry("listing the offsets of "+topic, func() error {
		described, err := s.describe(topic)
		if err != nil {
			return err
		}
		req := kmsg.ListOffsetsRequest{ReplicaID: -1, Topics: []kmsg.ListOffsetsRequestTopic{{Topic: topic}}}
		for _, p := range described.Partitions {
			req.Topics[0].Partitions = append(req.Topics[0].Partitions,
				kmsg.ListOffsetsRequestTopicPartition{Partition: p.Partition, CurrentLeaderEpoch: -1, Timestamp: -1})
		}
		resp, err := req.RequestWith(s.Context(), s.client)
		if err != nil {
			return err
		}
		for _, p := range resp.Topics[0].Partitions {
			ends[p.Partition], err = p.Offset, errors.Join(err, kerr.ErrorForCode(p.ErrorCode))
		}
		return err
	})
	return ends
}

// committed returns the group's offsets, which are those of its last checkpoints.
func (s *scenario) committed() map[int32]int64 {
	s.Helper()
	offsets := make(map[int32]int64)
	s.retry("fetching the group's offsets", func() error {
		resp, err := (&kmsg.OffsetFetchRequest{Group: s.name}).RequestWith(s.Context(), s.client)
		if err != nil {
			return err
		}
		for _, topic := range resp.Topics {
			for _, p := range topic.Partitions {
				offsets[p.Partition] = max(p.Offset, 0)
			}
		}
		return kerr.ErrorForCode(resp.ErrorCode)
	})
	return offsets
}

// awaitCheckpoints waits until checkpoints cover every tick sent.
func (s *scenario) awaitCheckpoints() {
	s.Helper()
	ends := s.endOffsets(s.topic("ticks"))
	s.await("checkpoints of every tick", func() bool {
		committed := s.committed()
		for partition, end := range ends {
			if committed[partition] != end { // a higher one belongs to a deleted topic
				return false
			}
		}
		return true
	})
}

// deleteTicks does what retention would, and returns how many ticks are gone in all.
func (s *scenario) deleteTicks(before map[int32]int64) (gone int64) {
	s.Helper()
	req := kmsg.DeleteRecordsRequest{TimeoutMillis: 30_000, Topics: []kmsg.DeleteRecordsRequestTopic{{Topic: s.topic("ticks")}}}
	for partition, offset := range before {
		req.Topics[0].Partitions = append(req.Topics[0].Partitions,
			kmsg.DeleteRecordsRequestTopicPartition{Partition: partition, Offset: offset})
	}
	resp, err := req.RequestWith(s.Context(), s.client)
	s.must(err)
	for _, topic := range resp.Topics {
		for _, p := range topic.Partitions {
			s.must(kerr.ErrorForCode(p.ErrorCode))
			gone += p.LowWatermark
		}
	}
	if gone == 0 {
		s.Fatalf("no tick was deleted before %v", before)
	}
	return gone
}

func (s *scenario) deleteTopic(kind string) {
	s.Helper()
	topic := s.topic(kind)
	old, err := s.describe(topic)
	s.must(err)
	req := kmsg.DeleteTopicsRequest{TimeoutMillis: 30_000, TopicNames: []string{topic}, Topics: []kmsg.DeleteTopicsRequestTopic{{Topic: &topic}}}
	resp, err := req.RequestWith(s.Context(), s.client)
	s.must(err)
	s.must(kerr.ErrorForCode(resp.Topics[0].ErrorCode))
	s.await(topic+" to be gone", func() bool {
		now, err := s.describe(topic)
		return errors.Is(err, kerr.UnknownTopicOrPartition) || err == nil && now.TopicID != old.TopicID
	})
}

// recreateTicks replaces the tick topic with an empty one.
func (s *scenario) recreateTicks() {
	s.Helper()
	s.deleteTopic("ticks")
	req := kmsg.CreateTopicsRequest{TimeoutMillis: 30_000, Topics: []kmsg.CreateTopicsRequestTopic{
		{Topic: s.topic("ticks"), NumPartitions: partitions, ReplicationFactor: 1},
	}}
	resp, err := req.RequestWith(s.Context(), s.client)
	s.must(err)
	// A running instance may have been quicker.
	if err := kerr.ErrorForCode(resp.Topics[0].ErrorCode); !errors.Is(err, kerr.TopicAlreadyExists) {
		s.must(err)
	}
	s.client = s.newClient() // the old one's sequence numbers belong to the old topic
}

func (s *scenario) growTicks(count int32) {
	s.Helper()
	topic := s.topic("ticks")
	req := kmsg.CreatePartitionsRequest{TimeoutMillis: 30_000, Topics: []kmsg.CreatePartitionsRequestTopic{{Topic: topic, Count: count}}}
	resp, err := req.RequestWith(s.Context(), s.client)
	s.must(err)
	s.must(kerr.ErrorForCode(resp.Topics[0].ErrorCode))
	s.await("the new partitions", func() bool { return len(s.endOffsets(topic)) == int(count) })
	s.client = s.newClient() // the old one would take minutes to notice
}

func (s *scenario) configureTopic(kind string, settings map[string]string) {
	s.Helper()
	resource := kmsg.IncrementalAlterConfigsRequestResource{ResourceType: kmsg.ConfigResourceTypeTopic, ResourceName: s.topic(kind)}
	for name, value := range settings {
		resource.Configs = append(resource.Configs, kmsg.IncrementalAlterConfigsRequestResourceConfig{Name: name, Value: &value})
	}
	req := kmsg.IncrementalAlterConfigsRequest{Resources: []kmsg.IncrementalAlterConfigsRequestResource{resource}}
	resp, err := req.RequestWith(s.Context(), s.client)
	s.must(err)
	s.must(kerr.ErrorForCode(resp.Resources[0].ErrorCode))
}
