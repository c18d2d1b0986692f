package kafka

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
	"golang.org/x/sync/errgroup"
)

const (
	batchBytes = 900 << 10 // under the 1 MiB that a topic takes by default
	fullBytes  = 768 << 10
	allInSync  = -1
	ackTimeout = 15 * time.Second
)

var batches = sync.Pool{New: func() any { return new(batch) }}

type batch struct {
	builder
	queue     *Queue
	partition int
	sent      bool
}

// A Producer gathers records and writes them when told to, each partition's
// in order. It is for one goroutine. A retry may repeat records.
type Producer struct {
	client  *Client
	pending []*batch // oldest first
	size    int
}

// A Queue takes a Producer's records for one topic.
type Queue struct {
	producer   *Producer
	topic      string
	partitions []int    // 0, 1, 2…
	open       []*batch // by partition
}

// NewProducer returns a Producer with nothing to write.
func (c *Client) NewProducer() *Producer { return &Producer{client: c} }

// Queue returns a queue for a topic, once that exists.
func (p *Producer) Queue(ctx context.Context, name string) (*Queue, error) {
	topic, err := p.client.Topic(ctx, name)
	if err != nil {
		return nil, err
	}
	q := &Queue{producer: p, topic: name}
	q.resize(topic.Partitions())
	return q, nil
}

func (q *Queue) resize(n int) {
	if n != len(q.partitions) {
		q.partitions, q.open = sequence(n), make([]*batch, n)
	}
}

func sequence(n int) []int {
	s := make([]int, n)
	for i := range s {
		s[i] = i
	}
	return s
}

// Add copies a record to the partition that the Java client picks for its key.
func (q *Queue) Add(key, value []byte) {
	q.AddTo(kafkago.Murmur2Balancer{Consistent: true}.Balance(kafkago.Message{Key: key}, q.partitions...), key, value)
}

// AddTo copies a record to a partition. A nil value is a tombstone.
func (q *Queue) AddTo(partition int, key, value []byte) {
	partition %= len(q.open)
	b := q.open[partition]
	if b == nil || len(b.data)+len(key)+len(value) > batchBytes {
		b = batches.Get().(*batch)
		b.reset()
		b.queue, b.partition, b.sent = q, partition, false
		q.open[partition] = b
		q.producer.pending = append(q.producer.pending, b)
	}
	b.add(key, value)
	q.producer.size += len(key) + len(value)
}

// Full reports whether enough is waiting that the caller should Flush.
func (p *Producer) Full() bool { return p.size >= fullBytes }

// Flush returns once every replica in sync has all the records. It fails only
// when ctx ends, and then keeps what is unwritten for another Flush.
func (p *Producer) Flush(ctx context.Context) error {
	for _, b := range p.pending {
		clear(b.queue.open)
	}
	for len(p.pending) > 0 {
		if err := p.client.Retry(ctx, "writing", func() error { return p.sendOldest(ctx) }); err != nil {
			return err
		}
	}
	p.size = 0
	return nil
}

// sendOldest writes the oldest batch of each partition, in one request to each
// leader. Sending no more keeps a partition in order when a write fails.
func (p *Producer) sendOldest(ctx context.Context) error {
	byLeader := make(map[int32][]*batch)
	for _, b := range p.pending {
		topic, err := p.client.lookUp(ctx, b.queue.topic)
		if err != nil {
			return fmt.Errorf("%s: %w", b.queue.topic, err)
		}
		b.queue.resize(topic.Partitions())
		b.partition %= topic.Partitions() // a recreated topic may have fewer
		leader, err := topic.leader(b.partition)
		if err != nil {
			return fmt.Errorf("%s: %w", b.queue.topic, err)
		}
		if find(byLeader[leader], b.queue.topic, b.partition) == nil {
			byLeader[leader] = append(byLeader[leader], b)
		}
	}

	var requests errgroup.Group
	for leader, batches := range byLeader {
		requests.Go(func() error { return p.client.produce(ctx, leader, batches) })
	}
	err := requests.Wait()
	p.pending = slices.DeleteFunc(p.pending, func(b *batch) bool {
		sent := b.sent
		if sent {
			b.queue = nil
			batches.Put(b)
		}
		return sent
	})
	return err
}

func find(batches []*batch, topic string, partition int) *batch {
	for _, b := range batches {
		if b.partition == partition && b.queue.topic == topic {
			return b
		}
	}
	return nil
}

// produce marks the batches that the leader acknowledges.
func (c *Client) produce(ctx context.Context, leader int32, batches []*batch) error {
	req := &kmsg.ProduceRequest{Version: 9, Acks: allInSync, TimeoutMillis: int32(ackTimeout.Milliseconds())}
	now := time.Now().UnixMilli()
	for _, b := range batches {
		i := slices.IndexFunc(req.Topics, func(t kmsg.ProduceRequestTopic) bool { return t.Topic == b.queue.topic })
		if i < 0 {
			i = len(req.Topics)
			req.Topics = append(req.Topics, kmsg.ProduceRequestTopic{Topic: b.queue.topic})
		}
		req.Topics[i].Partitions = append(req.Topics[i].Partitions,
			kmsg.ProduceRequestTopicPartition{Partition: int32(b.partition), Records: b.seal(now)})
	}
	resp, err := call[*kmsg.ProduceResponse](ctx, c, leader, req, nil)
	if err != nil {
		return fmt.Errorf("%s: %w", req.Topics[0].Topic, err)
	}
	failure := errIncompleteAnswer
	for _, topic := range resp.Topics {
		for _, answer := range topic.Partitions {
			if err := codeError(answer.ErrorCode); err != nil {
				failure = fmt.Errorf("%s: %w", topic.Topic, err)
			} else if b := find(batches, topic.Topic, int(answer.Partition)); b != nil {
				b.sent = true
			}
		}
	}
	if slices.ContainsFunc(batches, func(b *batch) bool { return !b.sent }) {
		return failure
	}
	return nil
}

// Partitioners returns where the Java client and where librdkafka put a key
// among n partitions.
func Partitioners(key []byte, n int) (java, librdkafka int) {
	message, partitions := kafkago.Message{Key: key}, sequence(n)
	return kafkago.Murmur2Balancer{Consistent: true}.Balance(message, partitions...),
		kafkago.CRC32Balancer{Consistent: true}.Balance(message, partitions...)
}

// Publish writes the key and value of each record to one of the topics, on the
// partition that the Java client would choose, and waits for acknowledgement.
func (c *Client) Publish(ctx context.Context, topic string, records ...Record) error {
	producer := c.NewProducer()
	queue, err := producer.Queue(ctx, topic)
	if err != nil {
		return err
	}
	for _, r := range records {
		queue.Add(r.Key, r.Value)
	}
	return producer.Flush(ctx)
}
