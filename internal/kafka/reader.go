package kafka

import (
	"context"
	"errors"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// Oldest is the offset of a Reader that starts wherever the log does.
const Oldest = -2

const (
	newest        = -1
	fetchBytes    = 1 << 20
	readCommitted = 1
)

// A Reader reads the committed records of one partition.
type Reader struct {
	Client    *Client
	Topic     string
	Partition int
	TopicID   string            // the topic that Offset belongs to; empty means the present one
	Offset    int64             // the next to read
	End       int64             // where the committed records ended at the last Poll
	Written   int64             // where all records did; an open transaction holds End back
	OnReset   func(OffsetReset) // may be nil

	response []byte
	decoder  decoder
}

// Poll returns the next records, waiting up to wait for the first. They are
// valid until the next call. It fails only when ctx ends.
func (r *Reader) Poll(ctx context.Context, wait time.Duration) (records []Record, err error) {
	err = r.Client.Retry(ctx, "reading "+r.Topic, func() error {
		records, err = r.fetch(ctx, wait)
		return err
	})
	return records, err
}

// ReadToEnd calls visit on each record up to the end of the log.
func (r *Reader) ReadToEnd(ctx context.Context, visit func(Record)) error {
	for {
		records, err := r.Poll(ctx, 0)
		if err != nil {
			return err
		}
		for _, record := range records {
			visit(record)
		}
		if r.Offset >= r.End {
			return nil
		}
	}
}

func (r *Reader) fetch(ctx context.Context, wait time.Duration) ([]Record, error) {
	topic, err := r.Client.lookUp(ctx, r.Topic)
	if err != nil {
		return nil, err
	}
	if r.TopicID != "" && topic.ID != r.TopicID {
		if topic, err = r.confirmRecreated(ctx); err != nil {
			return nil, err
		}
	}
	if r.Offset == Oldest {
		start, err := r.Client.listOffset(ctx, r.Topic, r.Partition, Oldest)
		if err != nil {
			return nil, err
		}
		if start > 0 {
			r.reset(Trimmed, start)
		}
		r.Offset = start
	}
	r.TopicID = topic.ID

	part, err := r.request(ctx, topic, wait)
	if errors.Is(err, kafkago.OffsetOutOfRange) {
		if err = r.returnToLog(ctx); err == nil {
			part, err = r.request(ctx, topic, 0)
		}
	}
	if err != nil {
		return nil, err
	}
	r.End, r.Written = part.LastStableOffset, part.HighWatermark
	var records []Record
	records, r.Offset = r.decoder.decode(part, r.Offset)
	for i := range records {
		records[i].Partition, records[i].topicID = r.Partition, r.TopicID
	}
	return records, nil
}

// confirmRecreated asks again, lest an old answer be taken for a new topic,
// and if the topic is new moves to its start.
func (r *Reader) confirmRecreated(ctx context.Context) (Topic, error) {
	r.Client.forgetTopics()
	topic, err := r.Client.lookUp(ctx, r.Topic)
	if err != nil || topic.ID == r.TopicID {
		return topic, err
	}
	start, err := r.Client.listOffset(ctx, r.Topic, r.Partition, Oldest)
	if err != nil {
		return topic, err
	}
	r.TopicID = topic.ID
	r.reset(Recreated, start)
	return topic, nil
}

// returnToLog moves an offset that is outside the log to the log's start.
func (r *Reader) returnToLog(ctx context.Context) error {
	start, end, err := r.Client.bounds(ctx, r.Topic, r.Partition)
	switch {
	case err != nil:
		return err
	case r.Offset < start:
		r.reset(Expired, start)
	case r.Offset > end:
		r.reset(Truncated, start)
	}
	return nil
}

func (r *Reader) reset(cause ResetCause, to int64) {
	from := r.Offset
	r.Offset = to
	if r.OnReset != nil {
		r.OnReset(OffsetReset{cause, from, to})
	}
}

func (r *Reader) request(ctx context.Context, topic Topic, wait time.Duration) (*kmsg.FetchResponseTopicPartition, error) {
	leader, err := topic.leader(r.Partition)
	if err != nil {
		return nil, err
	}
	part := kmsg.NewFetchRequestTopicPartition()
	part.Partition, part.FetchOffset, part.PartitionMaxBytes = int32(r.Partition), r.Offset, fetchBytes
	req := kmsg.NewPtrFetchRequest()
	req.Version = 13 // names the topic by id, so a recreated one cannot be read at the old one's offset
	if topic.ID == "" {
		req.Version = 12
	}
	req.ReplicaID, req.SessionEpoch, req.IsolationLevel = -1, -1, readCommitted
	req.MaxWaitMillis, req.MinBytes, req.MaxBytes = int32(wait.Milliseconds()), 1, fetchBytes
	req.Topics = []kmsg.FetchRequestTopic{{
		Topic: r.Topic, TopicID: topic.uuid, Partitions: []kmsg.FetchRequestTopicPartition{part},
	}}

	resp, err := call[*kmsg.FetchResponse](ctx, r.Client, leader, req, &r.response)
	switch {
	case err != nil:
		return nil, err
	case resp.ErrorCode != 0:
		return nil, codeError(resp.ErrorCode)
	case len(resp.Topics) != 1 || len(resp.Topics[0].Partitions) != 1:
		return nil, errIncompleteAnswer
	}
	answer := &resp.Topics[0].Partitions[0]
	return answer, codeError(answer.ErrorCode)
}

// Bounds returns a partition's first offset and the one after its last.
func (c *Client) Bounds(ctx context.Context, topic string, partition int) (start, end int64, err error) {
	err = c.Retry(ctx, "asking for the offsets of "+topic, func() error {
		start, end, err = c.bounds(ctx, topic, partition)
		return err
	})
	return start, end, err
}

func (c *Client) bounds(ctx context.Context, topic string, partition int) (start, end int64, err error) {
	if start, err = c.listOffset(ctx, topic, partition, Oldest); err != nil {
		return 0, 0, err
	}
	end, err = c.listOffset(ctx, topic, partition, newest)
	return start, end, err
}

func (c *Client) listOffset(ctx context.Context, name string, partition int, which int64) (int64, error) {
	topic, err := c.lookUp(ctx, name)
	if err != nil {
		return 0, err
	}
	leader, err := topic.leader(partition)
	if err != nil {
		return 0, err
	}
	resp, err := call[*kmsg.ListOffsetsResponse](ctx, c, leader, &kmsg.ListOffsetsRequest{
		Version: 6, ReplicaID: -1,
		Topics: []kmsg.ListOffsetsRequestTopic{{Topic: name, Partitions: []kmsg.ListOffsetsRequestTopicPartition{
			{Partition: int32(partition), CurrentLeaderEpoch: -1, Timestamp: which},
		}}},
	}, nil)
	if err != nil {
		return 0, err
	}
	if len(resp.Topics) != 1 || len(resp.Topics[0].Partitions) != 1 {
		return 0, errIncompleteAnswer
	}
	answer := resp.Topics[0].Partitions[0]
	return answer.Offset, codeError(answer.ErrorCode)
}
