package kafka

import (
	"bytes"
	"context"
	"net/url"
)

// MetaPartition is the state topic's partition for small records: the key-value
// store and the pairs' statuses. Checkpoints use the others, if there are any.
const MetaPartition = 0

// MetaReader returns a reader at the start of the MetaPartition.
func (c *Client) MetaReader() *Reader {
	return &Reader{Client: c, Topic: c.opts.Topics.State, Partition: MetaPartition, Offset: Oldest}
}

// Store saves values for the whole group, under their keys within a named space.
// A nil value deletes. Each must fit a Kafka message, and a crash may leave only
// some of them written.
func (c *Client) Store(ctx context.Context, space string, values map[string][]byte) error {
	producer := c.NewProducer()
	queue, err := producer.Queue(ctx, c.opts.Topics.State)
	if err != nil {
		return err
	}
	prefix := c.storePrefix(space)
	for key, value := range values {
		queue.AddTo(MetaPartition, []byte(prefix+key), value)
	}
	return producer.Flush(ctx)
}

// Load returns all that is stored in a space. It reads through a partition of
// the state topic, so call it rarely.
func (c *Client) Load(ctx context.Context, space string) (map[string][]byte, error) {
	prefix, values := []byte(c.storePrefix(space)), make(map[string][]byte)
	err := c.MetaReader().ReadToEnd(ctx, func(r Record) { applyStored(values, prefix, r) })
	if err != nil {
		return nil, err
	}
	return values, nil
}

// applyStored enters r in values if its key has the prefix, and reports whether it does.
func applyStored(values map[string][]byte, prefix []byte, r Record) bool {
	key, inSpace := bytes.CutPrefix(r.Key, prefix)
	switch {
	case !inSpace:
	case r.Value == nil:
		delete(values, string(key))
	default:
		values[string(key)] = bytes.Clone(r.Value)
	}
	return inSpace
}

func (c *Client) storePrefix(space string) string {
	return "store/" + url.PathEscape(c.opts.Group) + "/" + url.PathEscape(space) + "/"
}
