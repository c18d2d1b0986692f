package kafka

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// endsEvery is how often the ends of the partitions being read are asked for.
const endsEvery = 250 * time.Millisecond

// An offsetQuery picks one offset of a partition.
type offsetQuery struct {
	timestamp int64
	isolation int8
}

var (
	firstOffset  = offsetQuery{timestamp: Oldest}
	writtenEnd   = offsetQuery{timestamp: -1}
	committedEnd = offsetQuery{timestamp: -1, isolation: 1} // an open transaction holds it back
)

// Bounds returns a partition's first offset and the one after its last.
func (c *Client) Bounds(ctx context.Context, topic string, partition int) (start, end int64, err error) {
	at := TopicPartition{topic, partition}
	err = c.Retry(ctx, "asking for the offsets of "+topic, func() error {
		if start, err = c.offset(ctx, at, firstOffset); err != nil {
			return err
		}
		end, err = c.offset(ctx, at, writtenEnd)
		return err
	})
	return start, end, err
}

// Ends returns where the committed records of some partitions end. It takes one
// request to each leader.
func (c *Client) Ends(ctx context.Context, partitions []TopicPartition) (ends map[TopicPartition]int64, err error) {
	err = c.Retry(ctx, "asking for the ends of partitions", func() error {
		ends, err = c.offsets(ctx, partitions, committedEnd)
		return err
	})
	return ends, err
}

func (c *Client) offset(ctx context.Context, at TopicPartition, query offsetQuery) (int64, error) {
	offsets, err := c.offsets(ctx, []TopicPartition{at}, query)
	return offsets[at], err
}

func (c *Client) offsets(ctx context.Context, partitions []TopicPartition, query offsetQuery) (map[TopicPartition]int64, error) {
	byLeader := make(map[string][]TopicPartition)
	for _, at := range partitions {
		topic, err := c.lookUp(ctx, at.Topic)
		if err != nil {
			return nil, err
		}
		leader, err := topic.leader(at.Partition)
		if err != nil {
			return nil, err
		}
		byLeader[leader] = append(byLeader[leader], at)
	}
	offsets := make(map[TopicPartition]int64, len(partitions))
	for leader, led := range byLeader {
		if err := c.listOffsets(ctx, leader, led, query, offsets); err != nil {
			return nil, err
		}
	}
	return offsets, nil
}

// listOffsets enters a leader's answers in offsets. It fails if any is missing.
func (c *Client) listOffsets(ctx context.Context, leader string, led []TopicPartition, query offsetQuery, offsets map[TopicPartition]int64) error {
	req := kmsg.NewPtrListOffsetsRequest()
	req.IsolationLevel = query.isolation
	index := make(map[string]int)
	for _, at := range led {
		if _, ok := index[at.Topic]; !ok {
			index[at.Topic] = len(req.Topics)
			req.Topics = append(req.Topics, kmsg.ListOffsetsRequestTopic{Topic: at.Topic})
		}
		partition := kmsg.NewListOffsetsRequestTopicPartition()
		partition.Partition, partition.Timestamp = int32(at.Partition), query.timestamp
		topic := &req.Topics[index[at.Topic]]
		topic.Partitions = append(topic.Partitions, partition)
	}

	resp, err := askLeader[*kmsg.ListOffsetsResponse](ctx, c, leader, "getting offsets from", req)
	if err != nil {
		return err
	}
	failure := errIncompleteAnswer
	for _, topic := range resp.Topics {
		for _, p := range topic.Partitions {
			if err := kerr.ErrorForCode(p.ErrorCode); err != nil {
				failure = fmt.Errorf("partition %d of %s: %w", p.Partition, topic.Topic, err)
			} else if p.Offset >= 0 {
				offsets[TopicPartition{topic.Topic, int(p.Partition)}] = p.Offset
			}
		}
	}
	for _, at := range led {
		if _, ok := offsets[at]; !ok {
			return failure
		}
	}
	return nil
}

// An endMark is where a partition ended at some moment.
type endMark struct {
	asked              time.Time // it ended there at this time or later
	committed, written int64
}

// An endWatcher tells each subscription where its partition ends. kgo passes on
// only the fetches that hold records, so without it a reader could not tell an
// idle partition from one that it cannot reach.
type endWatcher struct {
	mu            sync.Mutex
	subscriptions map[*subscription]bool
	asking        map[string]bool // by leader
}

func (w *endWatcher) add(s *subscription) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.subscriptions == nil {
		w.subscriptions, w.asking = make(map[*subscription]bool), make(map[string]bool)
	}
	w.subscriptions[s] = true
}

func (w *endWatcher) remove(s *subscription) {
	w.mu.Lock()
	defer w.mu.Unlock()
	delete(w.subscriptions, s)
}

// refreshEnds asks each leader that is not being asked already.
func (c *Client) refreshEnds() {
	w := &c.ends
	w.mu.Lock()
	defer w.mu.Unlock()
	byLeader := make(map[string][]*subscription)
	for s := range w.subscriptions {
		topic, _ := c.Known(s.Topic)
		leader, err := topic.leader(s.Partition)
		if err == nil && topic.ID == s.topicID && !w.asking[leader] {
			byLeader[leader] = append(byLeader[leader], s)
		}
	}
	for leader, subscriptions := range byLeader {
		w.asking[leader] = true
		c.background.Go(func() {
			c.markEnds(leader, subscriptions)
			w.mu.Lock()
			defer w.mu.Unlock()
			delete(w.asking, leader)
		})
	}
}

// markEnds ignores failures: a reader that gets no mark finds out why by itself.
func (c *Client) markEnds(leader string, subscriptions []*subscription) {
	var led []TopicPartition
	for _, s := range subscriptions {
		if !slices.Contains(led, s.TopicPartition) {
			led = append(led, s.TopicPartition)
		}
	}
	asked := time.Now()
	committed, written := make(map[TopicPartition]int64), make(map[TopicPartition]int64)
	_ = c.listOffsets(c.open, leader, led, committedEnd, committed)
	if len(committed) == 0 {
		return
	}
	_ = c.listOffsets(c.open, leader, led, writtenEnd, written)
	for _, s := range subscriptions {
		if end, ok := committed[s.TopicPartition]; ok {
			s.end.Store(&endMark{asked: asked, committed: end, written: max(end, written[s.TopicPartition])})
		}
	}
}
