package stream

import (
	"context"

	"cotail/internal/kafka"
)

// A Record is a message of a topic.
//
// Deprecated: Use a Kafka client to read and write topics.
type Record = kafka.Record

// A Cursor is a place in a topic, fit to be stored as JSON. The zero Cursor is
// the oldest record, and so is any in a topic that has since been recreated.
//
// Deprecated: Use a Kafka client to read topics.
type Cursor = kafka.Cursor

// Publish writes the key and value of each record to one of the topics, on the
// partition that the Java client would choose, and waits for acknowledgement.
//
// Deprecated: Use [Client.Feed] for ticks, and a Kafka client for other records.
func (c *Client) Publish(ctx context.Context, topic string, records ...Record) error {
	return c.kafka.Publish(ctx, topic, records...)
}

// Tail returns the place n records before the end of each partition of a topic.
//
// Deprecated: Use a Kafka client to read topics.
func (c *Client) Tail(ctx context.Context, topic string, n int64) (Cursor, error) {
	return c.kafka.Tail(ctx, topic, n)
}

// Follow passes a topic's records to handle, until ctx ends or handle fails.
// There is one call at a time, with records of one partition in their order.
// They are valid only during the call.
//
// Deprecated: Use a Kafka client to read topics.
func (c *Client) Follow(ctx context.Context, topic string, from Cursor, handle func([]Record) error) error {
	return c.kafka.Follow(ctx, topic, from, handle)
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
