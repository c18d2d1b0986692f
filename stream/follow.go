package stream

import (
	"context"
	"errors"
	"maps"
	"sync"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"cotail/internal/kafka"
)

// pollWait is how long an idle fetch waits. A record ends the wait at once, so
// this only paces the work that is done between fetches.
const pollWait = 500 * time.Millisecond

// A Record is a message of a topic.
type Record struct {
	Partition  int
	Offset     int64
	Time       time.Time // Kafka's timestamp
	Key, Value []byte

	topicID string
}

// A Cursor is a place in a topic, fit to be stored as JSON. The zero Cursor is
// the oldest record, and so is any in a topic that has since been recreated.
type Cursor struct {
	TopicID string        `json:"topic_id"`
	Offsets map[int]int64 `json:"offsets"` // the next to read, by partition
}

// Advance moves the cursor past r.
func (c *Cursor) Advance(r Record) {
	if c.Offsets == nil || c.TopicID != r.topicID {
		*c = Cursor{r.topicID, make(map[int]int64)}
	}
	c.Offsets[r.Partition] = r.Offset + 1
}

// Tail returns the place n records before the end of each partition of a topic.
func (c *Client) Tail(ctx context.Context, topic string, n int64) (Cursor, error) {
	t, err := c.wire.Topic(ctx, topic)
	if err != nil {
		return Cursor{}, err
	}
	cursor := Cursor{t.ID, make(map[int]int64)}
	for partition := range t.Partitions() {
		start, end, err := c.wire.Bounds(ctx, topic, partition)
		if err != nil {
			return Cursor{}, err
		}
		cursor.Offsets[partition] = max(start, end-n)
	}
	return cursor, nil
}

// Follow passes a topic's records to handle, until ctx ends or handle fails.
// There is one call at a time, with records of one partition in their order.
// They are valid only during the call.
func (c *Client) Follow(ctx context.Context, topic string, from Cursor, handle func([]Record) error) error {
	f := follower{client: c, topic: topic, handle: handle, cursor: Cursor{from.TopicID, maps.Clone(from.Offsets)}}
	for {
		if err := f.untilChanged(ctx); !errors.Is(err, errTopicChanged) {
			return err
		}
	}
}

var errTopicChanged = errors.New("the topic has other partitions")

type follower struct {
	client *Client
	topic  string

	mu     sync.Mutex
	handle func([]Record) error
	failed error // of handle, which is then not called again
	cursor Cursor
}

func (f *follower) untilChanged(ctx context.Context) error {
	topic, err := f.client.wire.Topic(ctx, f.topic)
	if err != nil {
		return err
	}
	readers := make([]*kafka.Reader, topic.Partitions())
	for partition := range readers {
		offset, ok := f.cursor.Offsets[partition]
		if !ok || f.cursor.TopicID != topic.ID {
			offset = kafka.Oldest
		}
		readers[partition] = &kafka.Reader{
			Client: f.client.wire, Topic: f.topic, Partition: partition, TopicID: topic.ID, Offset: offset,
			OnJump: func(j kafka.Jump) { logJump(f.client.log.With(zap.Int("partition", partition)), f.topic, j) },
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	for _, reader := range readers {
		group.Go(func() error { return f.read(ctx, reader) })
	}
	group.Go(func() error {
		if f.client.wire.AwaitChange(ctx, f.topic, topic); ctx.Err() != nil {
			return ctx.Err()
		}
		return errTopicChanged
	})
	return group.Wait()
}

func (f *follower) read(ctx context.Context, reader *kafka.Reader) error {
	var records []Record
	for {
		polled, err := reader.Poll(ctx, pollWait)
		if err != nil {
			return err
		}
		records = records[:0]
		for _, r := range polled {
			if r.Err != nil {
				f.client.log.Warn("skipped an unreadable batch", zap.String("topic", f.topic), zap.Error(r.Err))
				continue
			}
			records = append(records, Record{reader.Partition, r.Offset, time.UnixMilli(r.Millis), r.Key, r.Value, reader.TopicID})
		}
		if len(records) > 0 {
			if err := f.deliver(records); err != nil {
				return err
			}
		}
	}
}

func (f *follower) deliver(records []Record) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.failed == nil {
		f.cursor.Advance(records[len(records)-1])
		f.failed = f.handle(records)
	}
	return f.failed
}

func logJump(log *zap.Logger, topic string, j kafka.Jump) {
	log = log.With(zap.String("topic", topic), zap.Int64("offset", j.From), zap.Int64("continuing_at", j.To))
	switch j.Cause {
	case kafka.Expired:
		log.Warn("records were deleted before they were read: raise the topic's retention", zap.Int64("lost", j.To-j.From))
	case kafka.Recreated:
		log.Warn("the topic was deleted and created again; reading it from its start")
	case kafka.Shortened:
		log.Warn("the log ends before the offset reached, so it was truncated or recreated; reading it from its start")
	}
}
