package stream

import (
	"bytes"
	"context"
	"net/url"
	"slices"

	"cotail/internal/kafka"
)

// notesPartition is where in the state topic the small records go. Checkpoints
// keep to the other partitions, if there are any.
const notesPartition = 0

// Lead runs work on one instance of the group at a time, until ctx ends or work
// fails. work's context ends whenever an instance comes or goes, and work is
// then called again on the one that leads. An instance that stalls may run on
// briefly after it has been replaced.
func (c *Client) Lead(ctx context.Context, role string, work func(context.Context) error) error {
	// Any topic would serve: owning its first partition stands for the role.
	group := kafka.Group{ID: c.config.Group + "." + role, Topic: c.config.Topics.Alerts, SessionTimeout: c.config.SessionTimeout}
	return c.wire.Join(ctx, group, func(ctx context.Context, a *kafka.Assignment) error {
		if !slices.Contains(a.Partitions, 0) {
			return nil
		}
		return work(ctx)
	})
}

// Store saves values for the whole group, under their keys within a named space.
// A nil value deletes. Each must fit a Kafka message, and a crash may leave only
// some of them written.
func (c *Client) Store(ctx context.Context, space string, values map[string][]byte) error {
	producer := c.wire.NewProducer()
	queue, err := producer.Queue(ctx, c.config.Topics.State)
	if err != nil {
		return err
	}
	prefix := c.storePrefix(space)
	for key, value := range values {
		queue.AddTo(notesPartition, []byte(prefix+key), value)
	}
	return producer.Flush(ctx)
}

// Load returns all that is stored in a space. It reads through a partition of
// the state topic, so call it rarely.
func (c *Client) Load(ctx context.Context, space string) (map[string][]byte, error) {
	prefix, values := []byte(c.storePrefix(space)), make(map[string][]byte)
	err := c.notesReader().ReadToEnd(ctx, func(r kafka.Record) {
		if key, ok := bytes.CutPrefix(r.Key, prefix); ok && r.Value == nil {
			delete(values, string(key))
		} else if ok {
			values[string(key)] = bytes.Clone(r.Value)
		}
	})
	if err != nil {
		return nil, err
	}
	return values, nil
}

func (c *Client) storePrefix(space string) string {
	return "store/" + url.PathEscape(c.config.Group) + "/" + url.PathEscape(space) + "/"
}

func (c *Client) notesReader() *kafka.Reader {
	return &kafka.Reader{Client: c.wire, Topic: c.config.Topics.State, Partition: notesPartition, Offset: kafka.Oldest}
}
