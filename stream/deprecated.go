package stream

import (
	"context"
	"time"

	"cotail/internal/kafka"
)

// A Record is a message of a topic.
//
// Deprecated: Use a Kafka client to read and write topics.
type Record struct {
	Partition  int
	Offset     int64
	Time       time.Time // Kafka's timestamp
	Key, Value []byte

	topicID string
}

// A Cursor is a place in a topic, fit to be stored as JSON. The zero Cursor is
// the oldest record, and so is any in a topic that has since been recreated.
//
// Deprecated: Use a Kafka client to read topics.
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

// Publish writes the key and value of each record to one of the topics, on the
// partition that the Java client would choose, and waits for acknowledgement.
//
// Deprecated: Use [Client.Feed] for ticks, and a Kafka client for other records.
func (c *Client) Publish(ctx context.Context, topic string, records ...Record) error {
	converted := make([]kafka.Record, len(records))
	for i, r := range records {
		converted[i] = kafka.Record{Key: r.Key, Value: r.Value}
	}
	return c.kafka.Publish(ctx, topic, converted...)
}

// Tail returns the place n records before the end of each partition of a topic.
//
// Deprecated: Use a Kafka client to read topics.
func (c *Client) Tail(ctx context.Context, topic string, n int64) (Cursor, error) {
	cursor, err := c.kafka.Tail(ctx, topic, n)
	return Cursor{cursor.TopicID, cursor.Offsets}, err
}

// Follow passes a topic's records to handle, until ctx ends or handle fails.
// There is one call at a time, with records of one partition in their order.
// They are valid only during the call.
//
// Deprecated: Use a Kafka client to read topics.
func (c *Client) Follow(ctx context.Context, topic string, from Cursor, handle func([]Record) error) error {
	start := kafka.Cursor{TopicID: from.TopicID, Offsets: from.Offsets}
	var cursor kafka.Cursor // tells which topic ID a record has
	return c.kafka.Follow(ctx, topic, start, func(records []kafka.Record) error {
		converted := make([]Record, len(records))
		for i, r := range records {
			cursor.Advance(r)
			converted[i] = Record{r.Partition, r.Offset, r.Time, r.Key, r.Value, cursor.TopicID}
		}
		return handle(converted)
	})
}

// Lead runs work on one instance of the group at a time, until ctx ends or work
// fails. work's context ends whenever an instance comes or goes, and work is
// then called again on the one that leads.
//
// Deprecated: Leader election is internal to the service.
func (c *Client) Lead(ctx context.Context, role string, work func(context.Context) error) error {
	return c.kafka.Lead(ctx, role, work)
}

// Store saves values for the whole group, under their keys within a named space.
// A nil value deletes.
//
// Deprecated: The key-value store is internal to the service.
func (c *Client) Store(ctx context.Context, space string, values map[string][]byte) error {
	return c.kafka.Store(ctx, space, values)
}

// Load returns all that is stored in a space.
//
// Deprecated: The key-value store is internal to the service.
func (c *Client) Load(ctx context.Context, space string) (map[string][]byte, error) {
	return c.kafka.Load(ctx, space)
}

// Desk returns the status of every pair of the group by name.
//
// Deprecated: Use [Monitor.Pairs].
func (m *Monitor) Desk() []PairStatus { return m.Pairs() }
