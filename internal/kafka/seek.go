package kafka

import (
	"context"
	"errors"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// seek checks the reader's place against the log, and moves it if the log no
// longer has that place.
func (r *Reader) seek(ctx context.Context) error {
	topic, err := r.lookUp(ctx)
	if err != nil {
		return err
	}
	mark := endMark{asked: time.Now()}
	start, err := r.Client.offset(ctx, r.partition(), firstOffset)
	if err != nil {
		return err
	}
	if mark.committed, err = r.Client.offset(ctx, r.partition(), committedEnd); err != nil {
		return err
	}
	if mark.written, err = r.Client.offset(ctx, r.partition(), writtenEnd); err != nil {
		return err
	}

	recreated := r.TopicID != "" && r.TopicID != topic.ID
	r.TopicID = topic.ID
	switch {
	case recreated:
		r.reset(Recreated, start, 0)
	case r.Offset == Oldest && start == 0:
		r.Offset = 0
	case r.Offset == Oldest:
		r.reset(Trimmed, start, 0)
	case r.Offset < start:
		r.reset(Expired, start, start-r.Offset)
	case r.Offset > mark.written && r.LeaderEpoch == LeaderEpoch{}:
		r.reset(Truncated, start, r.Offset-mark.written)
	default:
		if end, known := r.epochEnd(ctx, topic); known && end < r.Offset {
			return r.handleDivergence(ctx, end)
		}
	}
	r.End, r.Written = mark.committed, mark.written
	r.noteEnd(&mark)
	return nil
}

// epochEnd returns where the reader's leader epoch ends in the log, if the leader
// says. kgo asks too when it starts to fetch, but now and then fetches regardless.
func (r *Reader) epochEnd(ctx context.Context, topic Topic) (end int64, known bool) {
	leader, err := topic.leader(r.Partition)
	if err != nil || r.LeaderEpoch == (LeaderEpoch{}) {
		return 0, false
	}
	partition := kmsg.NewOffsetForLeaderEpochRequestTopicPartition()
	partition.Partition, partition.LeaderEpoch = int32(r.Partition), r.LeaderEpoch.number()
	req := kmsg.NewPtrOffsetForLeaderEpochRequest()
	req.ReplicaID = -1
	req.Topics = []kmsg.OffsetForLeaderEpochRequestTopic{{Topic: r.Topic}}
	req.Topics[0].Partitions = append(req.Topics[0].Partitions, partition)
	resp, err := ask[*kmsg.OffsetForLeaderEpochResponse](ctx, r.Client, leader, req)
	if err != nil || len(resp.Topics) != 1 || len(resp.Topics[0].Partitions) != 1 {
		return 0, false
	}
	answer := resp.Topics[0].Partitions[0]
	return answer.EndOffset, answer.ErrorCode == 0 && answer.EndOffset >= 0
}

// lookUp asks again if the topic seems to be another, lest an old answer be taken
// for a new topic.
func (r *Reader) lookUp(ctx context.Context) (Topic, error) {
	topic, err := r.Client.lookUp(ctx, r.Topic)
	if err != nil || r.TopicID == "" || topic.ID == r.TopicID {
		return topic, err
	}
	r.Client.metadata.invalidate()
	return r.Client.lookUp(ctx, r.Topic)
}

func (r *Reader) reset(cause ResetCause, to, lost int64) {
	reset := OffsetReset{Cause: cause, From: r.Offset, To: to, Lost: lost}
	r.Offset, r.LeaderEpoch = to, LeaderEpoch{}
	r.report(reset)
}

func (r *Reader) report(reset OffsetReset) {
	if r.OnReset != nil {
		r.OnReset(reset)
	}
}

// handleFetchError deals with the errors that mean a break in the log, and
// returns any other.
func (r *Reader) handleFetchError(ctx context.Context, err error) error {
	r.Close()
	if loss, ok := errors.AsType[*kgo.ErrDataLoss](err); ok {
		return r.handleDivergence(ctx, loss.ResetTo)
	}
	if errors.Is(err, kerr.OffsetOutOfRange) {
		r.LeaderEpoch = LeaderEpoch{} // kgo has learnt nothing from it
		r.Client.metadata.invalidate()
		return r.seek(ctx)
	}
	return err
}

func (r *Reader) handleDivergence(ctx context.Context, at int64) error {
	// Epochs are compared by the topic's name, so a recreated one also differs.
	r.Client.metadata.invalidate()
	topic, err := r.Client.lookUp(ctx, r.Topic)
	if err != nil {
		return err
	}
	if topic.ID == r.TopicID && at < r.Offset {
		r.reset(Diverged, at, r.Offset-at)
	}
	return r.seek(ctx)
}
