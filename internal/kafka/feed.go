package kafka

import (
	"context"
	"iter"
	"time"
)

// Feed publishes records, so many a second or at full speed if that is 0, and
// returns how many were acknowledged. It copies each record before it takes the next.
func (c *Client) Feed(ctx context.Context, topic string, records iter.Seq[Record], perSecond float64) (sent int, err error) {
	producer := c.NewProducer()
	queue, err := producer.Queue(ctx, topic)
	if err != nil {
		return 0, err
	}
	queued, began := 0, time.Now()
	for r := range records {
		var early time.Duration
		if perSecond > 0 {
			early = time.Duration(float64(queued)/perSecond*float64(time.Second)) - time.Since(began)
		}
		if early > 0 || producer.Full() {
			if err := producer.Flush(ctx); err != nil {
				return sent, err
			}
			sent = queued
		}
		if early > 0 && !Sleep(ctx, early) {
			return sent, ctx.Err()
		}
		queue.AddRecord(r)
		queued++
	}
	if err := producer.Flush(ctx); err != nil {
		return sent, err
	}
	return queued, nil
}
