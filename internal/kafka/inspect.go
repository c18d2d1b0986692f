package kafka

import (
	"context"
	"encoding/binary"
	"errors"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// kgo's consumer passes on only committed records, and retries most errors in
// silence. When offsets are missing or nothing arrives, a Reader looks at the log
// itself to tell why.

const (
	inspectAfter = 2 * time.Second // without progress
	oneBatch     = 1               // a broker always returns a whole first batch
)

var errThrottled = errors.New("a quota holds the fetch back")

// A logSample is what the log holds from some offset on, committed or not.
type logSample struct {
	records    []*kgo.Record
	next       int64
	firstBatch int64 // its base offset, or -1; the broker sets that, and no checksum covers it
	unreadable error // of the batch at next
}

func (r *Reader) sample(ctx context.Context, offset int64, maxBytes int32) (logSample, error) {
	topic, err := r.Client.lookUp(ctx, r.Topic)
	if err != nil {
		return logSample{}, err
	}
	leader, err := topic.leader(r.Partition)
	if err != nil {
		return logSample{}, err
	}
	if topic.ID != r.TopicID {
		return logSample{}, kerr.InconsistentTopicID
	}
	part, err := r.Client.fetchOnce(ctx, leader, r.partition(), topic, offset, maxBytes)
	if err != nil {
		return logSample{}, err
	}
	client, err := r.Client.direct(leader)
	if err != nil {
		return logSample{}, err
	}

	bounded := client.OptValue(kgo.WithDecompressor).(kgo.Decompressor)
	options := kgo.ProcessFetchPartitionOpts{KeepControlRecords: true, Offset: offset}
	fetched, next := kgo.ProcessFetchPartition(options, part, bounded, nil)
	s := logSample{records: fetched.Records, next: next, firstBatch: -1, unreadable: fetched.Err}
	if len(part.RecordBatches) >= 8 {
		s.firstBatch = int64(binary.BigEndian.Uint64(part.RecordBatches))
		if s.unreadable == nil && next == offset {
			s.unreadable = errors.New("its records are cut short")
		}
	}
	return s, nil
}

func (c *Client) fetchOnce(ctx context.Context, leader string, at TopicPartition, topic Topic, offset int64, maxBytes int32,
) (*kmsg.FetchResponseTopicPartition, error) {
	part := kmsg.NewFetchRequestTopicPartition()
	part.Partition, part.FetchOffset, part.PartitionMaxBytes = int32(at.Partition), offset, maxBytes
	req := kmsg.NewPtrFetchRequest()
	req.MaxBytes = maxBytes
	req.Topics = []kmsg.FetchRequestTopic{{Topic: at.Topic, TopicID: topic.uuid, Partitions: []kmsg.FetchRequestTopicPartition{part}}}

	resp, err := askLeader[*kmsg.FetchResponse](ctx, c, leader, "reading "+at.Topic+" from", req)
	switch {
	case err != nil:
		return nil, err
	case resp.ErrorCode != 0:
		return nil, kerr.ErrorForCode(resp.ErrorCode)
	case len(resp.Topics) == 0 && resp.ThrottleMillis > 0:
		return nil, errThrottled
	case len(resp.Topics) != 1 || len(resp.Topics[0].Partitions) != 1:
		return nil, errIncompleteAnswer
	}
	answer := &resp.Topics[0].Partitions[0]
	return answer, kerr.ErrorForCode(answer.ErrorCode)
}

// checkStall finds out why a reader neither gets records nor is caught up. It
// steps over batches that compaction has emptied, and returns any error.
func (r *Reader) checkStall(ctx context.Context) error {
	if r.Client.throttles.current() > 0 {
		r.progressed = time.Now()
	}
	if time.Since(r.progressed) < inspectAfter {
		return nil
	}
	r.progressed = time.Now()
	s, err := r.sample(ctx, r.Offset, oneBatch)
	switch {
	case errors.Is(err, errThrottled):
		return nil
	case err != nil:
		return r.handleFetchError(ctx, err)
	case s.unreadable != nil:
		return s.unreadable
	case len(s.records) > 0 || s.next == r.Offset:
		return nil // kgo is only slow
	}
	if err := r.reportGaps(ctx, s.next); err != nil {
		return err
	}
	r.Offset, r.LeaderEpoch = s.next, LeaderEpoch{}
	return nil
}

// reportGaps counts the records that the log lacks from the reader's offset up to
// end. Those of aborted transactions are skipped too, but are still in the log.
func (r *Reader) reportGaps(ctx context.Context, end int64) error {
	if !r.ReportGaps {
		return nil
	}
	missing := end - r.Offset
	for offset := r.Offset; offset < end; {
		s, err := r.sample(ctx, offset, fetchBytes)
		if errors.Is(err, errThrottled) {
			continue // kgo waits before it sends the next
		}
		if err != nil {
			return err
		}
		for _, record := range s.records {
			if record.Offset < end {
				missing--
			}
		}
		if s.next <= offset {
			break
		}
		offset = s.next
	}
	if missing > 0 {
		r.report(OffsetReset{Cause: Compacted, From: r.Offset, To: end, Lost: missing})
	}
	return nil
}

// skipUnreadable returns an error if the partition cannot be fetched. If only the
// next batch cannot be read, it moves past that and returns a record in its place.
func (r *Reader) skipUnreadable(ctx context.Context) ([]Record, error) {
	if r.Offset > r.Written {
		return nil, nil // kgo will find where the log diverged
	}
	s, err := r.sample(ctx, r.Offset, oneBatch)
	if err != nil || s.unreadable == nil {
		return nil, err
	}
	// The batch's own header cannot be trusted to say where it ends. So search
	// for the first offset at which the broker returns another batch.
	inside, beyond := r.Offset, max(r.Written, r.Offset+1)
	for beyond-inside > 1 {
		middle := inside + (beyond-inside)/2
		other, err := r.sample(ctx, middle, oneBatch)
		if err != nil {
			return nil, err
		}
		if other.firstBatch == s.firstBatch {
			inside = middle
		} else {
			beyond = middle
		}
	}
	r.reset(Corrupt, beyond, beyond-r.Offset)
	return []Record{{Partition: r.Partition, Offset: inside, Time: time.UnixMilli(-1), Err: s.unreadable, topicID: r.TopicID}}, nil
}
