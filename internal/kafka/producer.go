package kafka

import (
	"context"
	"fmt"
	"slices"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kgo"
)

const (
	// fullBytes keeps a flush within one batch of the size that a topic takes by default.
	fullBytes = 768 << 10
	// A broker pauses a client in proportion to how far it overran its quota, so
	// small writes turn one long stall into short ones.
	fullBytesUnderQuota = 32 << 10
)

// A Producer gathers records and writes them when told to, each partition's
// in order. It is for one goroutine. Writes are idempotent, but records may be
// repeated after an error that outlasts kgo's own retries.
type Producer struct {
	client      *Client
	compression string
	queues      []*Queue
	buffer      *outputBuffer // nil while there is nothing to write
	limit       int           // of the buffer's size
}

// A Queue takes a Producer's records for one topic.
type Queue struct {
	producer   *Producer
	topic      string
	partitions []int // 0, 1, 2…
}

// NewProducer returns a Producer with nothing to write.
func (c *Client) NewProducer() *Producer {
	return &Producer{client: c, compression: c.opts.Compression}
}

// NewBinaryProducer returns a Producer that does not compress, for records that
// would hardly shrink.
func (c *Client) NewBinaryProducer() *Producer { return &Producer{client: c, compression: "none"} }

// Queue returns a queue for a topic, once that exists.
func (p *Producer) Queue(ctx context.Context, name string) (*Queue, error) {
	topic, err := p.client.Topic(ctx, name)
	if err != nil {
		return nil, err
	}
	q := &Queue{producer: p, topic: name, partitions: sequence(topic.Partitions())}
	p.queues = append(p.queues, q)
	return q, nil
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
	q.add(javaPartition(key, q.partitions), key, value)
}

// AddTo copies a record to a partition. A nil value is a tombstone.
func (q *Queue) AddTo(partition int, key, value []byte) {
	q.add(partition%len(q.partitions), key, value)
}

// AddRecord is [Queue.Add] for the key, value and headers of r.
func (q *Queue) AddRecord(r Record) {
	added := q.add(javaPartition(r.Key, q.partitions), r.Key, r.Value)
	for _, h := range r.Headers {
		added.Headers = append(added.Headers, kgo.RecordHeader{Key: h.Key, Value: q.producer.buffer.keep(h.Value)})
	}
}

func (q *Queue) add(partition int, key, value []byte) *kgo.Record {
	p := q.producer
	if p.buffer == nil {
		p.buffer = outputBuffers.Get().(*outputBuffer)
		p.limit = fullBytes
		if p.client.throttles.recently() {
			p.limit = fullBytesUnderQuota
		}
	}
	return p.buffer.add(q.topic, partition, key, value)
}

// Full reports whether enough is waiting that the caller should Flush.
func (p *Producer) Full() bool { return p.buffer != nil && p.buffer.size >= p.limit }

// Flush returns once every replica in sync has all the records. It fails only
// when ctx ends, and then keeps what is unwritten for another Flush.
func (p *Producer) Flush(ctx context.Context) error {
	if p.buffer == nil {
		return nil
	}
	err := p.client.Retry(ctx, "writing", func() error {
		if err := p.fitPartitions(ctx); err != nil {
			return err
		}
		return p.client.write(ctx, p.buffer, p.compression)
	})
	if err == nil {
		p.buffer.release()
		p.buffer = nil
	}
	return err
}

// fitPartitions follows topics that have grown, or were recreated with fewer partitions.
func (p *Producer) fitPartitions(ctx context.Context) error {
	for _, q := range p.queues {
		if !slices.Contains(p.buffer.topics, q.topic) {
			continue
		}
		topic, err := p.client.lookUp(ctx, q.topic)
		if err != nil {
			return fmt.Errorf("%s: %w", q.topic, err)
		}
		if n := topic.Partitions(); n != len(q.partitions) {
			q.partitions = sequence(n)
			p.buffer.wrapPartitions(q.topic, n)
		}
	}
	return nil
}

func javaPartition(key []byte, partitions []int) int {
	return kafkago.Murmur2Balancer{Consistent: true}.Balance(kafkago.Message{Key: key}, partitions...)
}

// Partitioners returns where the Java client and where librdkafka put a key
// among n partitions.
func Partitioners(key []byte, n int) (java, librdkafka int) {
	partitions := sequence(n)
	return javaPartition(key, partitions), kafkago.CRC32Balancer{Consistent: true}.Balance(kafkago.Message{Key: key}, partitions...)
}

// Publish writes the key, value and headers of each record to a topic, on the
// partition that the Java client would choose, and waits for acknowledgement.
func (c *Client) Publish(ctx context.Context, topic string, records ...Record) error {
	producer := c.NewProducer()
	queue, err := producer.Queue(ctx, topic)
	if err != nil {
		return err
	}
	for _, r := range records {
		queue.AddRecord(r)
	}
	return producer.Flush(ctx)
}
