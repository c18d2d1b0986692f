package kafka

import (
	"context"
	"errors"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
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
		// With an epoch, kgo finds where the log diverged.
		r.reset(Truncated, start, r.Offset-mark.written)
	}
	r.End, r.Written = mark.committed, mark.written
	r.noteEnd(&mark)
	return nil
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
		return r.handleDivergence(ctx, loss)
	}
	if errors.Is(err, kerr.OffsetOutOfRange) {
		r.LeaderEpoch = LeaderEpoch{} // kgo has learnt nothing from it
		r.Client.metadata.invalidate()
		return r.seek(ctx)
	}
	return err
}

func (r *Reader) handleDivergence(ctx context.Context, loss *kgo.ErrDataLoss) error {
	// Epochs are compared by the topic's name, so a recreated one also differs.
	r.Client.metadata.invalidate()
	topic, err := r.Client.lookUp(ctx, r.Topic)
	if err != nil {
		return err
	}
	if topic.ID == r.TopicID && loss.ResetTo < r.Offset {
		r.reset(Diverged, loss.ResetTo, r.Offset-loss.ResetTo)
	}
	return r.seek(ctx)
}
