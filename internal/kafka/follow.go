package kafka

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"
)

// A Cursor is a place in a topic, fit to be stored as JSON. The zero Cursor is
// the oldest record, and so is any in a topic that has since been recreated.
type Cursor struct {
	TopicID string        `json:"topic_id"`
	Offsets map[int]int64 `json:"offsets"` // the next to read, by partition
	// Epochs show whether an unclean election has replaced what is before Offsets.
	Epochs map[int]LeaderEpoch `json:"leader_epochs,omitempty"`
}

// Clone returns a copy that can advance on its own.
func (c Cursor) Clone() Cursor {
	return Cursor{TopicID: c.TopicID, Offsets: maps.Clone(c.Offsets), Epochs: maps.Clone(c.Epochs)}
}

// Advance moves the cursor past r.
func (c *Cursor) Advance(r Record) {
	if c.Offsets == nil || c.TopicID != r.topicID {
		*c = Cursor{TopicID: r.topicID, Offsets: make(map[int]int64)}
	}
	c.Offsets[r.Partition] = r.Offset + 1
	if r.leaderEpoch == (LeaderEpoch{}) {
		delete(c.Epochs, r.Partition)
		return
	}
	if c.Epochs == nil {
		c.Epochs = make(map[int]LeaderEpoch)
	}
	c.Epochs[r.Partition] = r.leaderEpoch
}

// Tail returns the place n records before the end of each partition of a topic.
func (c *Client) Tail(ctx context.Context, topic string, n int64) (Cursor, error) {
	t, err := c.Topic(ctx, topic)
	if err != nil {
		return Cursor{}, err
	}
	cursor := Cursor{TopicID: t.ID, Offsets: make(map[int]int64)}
	for partition := range t.Partitions() {
		start, end, err := c.Bounds(ctx, topic, partition)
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
	return c.FollowPaced(ctx, topic, from, 0, handle)
}

// FollowPaced is [Client.Follow] for a busy topic that need not be read at once.
// While it is caught up, it pauses between fetches.
func (c *Client) FollowPaced(ctx context.Context, topic string, from Cursor, pause time.Duration, handle func([]Record) error) error {
	f := follower{client: c, pause: pause, topic: topic, handle: handle, cursor: from.Clone()}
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
	pause  time.Duration

	mu     sync.Mutex
	handle func([]Record) error
	failed error // of handle, which is then not called again
	cursor Cursor
}

func (f *follower) untilChanged(ctx context.Context) error {
	topic, err := f.client.Topic(ctx, f.topic)
	if err != nil {
		return err
	}
	consumer := f.client.NewConsumer()
	consumer.pace = f.pause
	readers := make([]*Reader, topic.Partitions())
	for partition := range readers {
		offset, ok := f.cursor.Offsets[partition]
		epoch := f.cursor.Epochs[partition]
		if !ok || f.cursor.TopicID != topic.ID {
			offset, epoch = Oldest, LeaderEpoch{}
		}
		readers[partition] = &Reader{
			Client: f.client, Consumer: consumer, Topic: f.topic, Partition: partition,
			TopicID: topic.ID, Offset: offset, LeaderEpoch: epoch,
			OnReset: func(reset OffsetReset) { reset.Log(f.client.log.With(zap.Int("partition", partition)), f.topic) },
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	for _, reader := range readers {
		group.Go(func() error { return f.read(ctx, reader) })
	}
	group.Go(func() error {
		f.client.awaitChanges(ctx, map[string]Topic{f.topic: topic})
		if ctx.Err() != nil {
			return ctx.Err()
		}
		return errTopicChanged
	})
	return group.Wait()
}

func (f *follower) read(ctx context.Context, reader *Reader) error {
	defer reader.Close()
	for {
		records, err := reader.Poll(ctx, PollWait)
		if err != nil {
			return err
		}
		records = slices.DeleteFunc(records, func(r Record) bool { return r.Err != nil }) // OnReset has warned of those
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
