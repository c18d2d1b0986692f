package stage

import (
	"context"
	"errors"
	"time"

	"go.uber.org/zap"

	"cotail/internal/kafka"
	"cotail/internal/kafka/checkpoint"
)

// A runner feeds one partition to its processor.
type runner struct {
	kafka.TopicPartition
	stage     *Stage
	source    checkpoint.Source
	log       *zap.Logger
	processor Processor

	reader kafka.Reader
	epoch  int64               // see checkpoint.Position
	resets []kafka.OffsetReset // of the last poll
	lost   int64               // not yet told to the processor

	checkpoints          *checkpoint.Writer
	saved                checkpoint.Position
	mustSave, mustCommit bool
	nextSave, nextCommit time.Time

	consistent bool // it is stopped, and the processor's state is that of the reader's offset
}

func newRunner(s *Stage, source checkpoint.Source) *runner {
	r := &runner{
		TopicPartition: kafka.TopicPartition{Topic: source.Topic, Partition: source.Partition},
		stage:          s, source: source,
		log:    s.Log.With(zap.String("topic", source.Topic), zap.Int("partition", source.Partition)),
		reader: kafka.Reader{Client: s.Client, Consumer: s.consumer, Topic: source.Topic, Partition: source.Partition},
	}
	r.reader.OnReset = func(reset kafka.OffsetReset) { r.resets = append(r.resets, reset) }
	r.processor = s.NewProcessor(r.TopicPartition)
	return r
}

// run processes records until ctx ends, and then leaves a checkpoint.
func (r *runner) run(ctx context.Context, a *kafka.Assignment) error {
	r.consistent = false
	writing, release := r.stage.Client.WithGracePeriod(ctx)
	defer release()
	err := r.consume(ctx, writing, a)
	if errors.Is(err, context.Canceled) {
		r.log.Warn("stopped without a last checkpoint; the records since the one before will be read again")
		return nil
	}
	r.consistent = err == nil
	return err
}

func (r *runner) consume(reading, writing context.Context, a *kafka.Assignment) error {
	var result Result
	for last := false; !last; {
		records := result.Retry
		if result.Pause || len(records) > 0 {
			kafka.Sleep(reading, result.Wait)
		} else {
			records = r.poll(reading, a, result.Wait)
		}
		last = reading.Err() != nil
		if last && len(result.Retry) > 0 {
			return reading.Err()
		}

		var err error
		result, err = r.processor.Process(writing, records, r.progress())
		if err != nil {
			return err
		}
		r.mustSave = r.mustSave || result.Checkpoint
		if len(result.Retry) > 0 {
			last = false // the state is behind the reader, so it cannot be saved
			continue
		}
		if err := r.saveIfDue(writing, a, last); err != nil {
			return err
		}
	}
	return nil
}

func (r *runner) progress() Progress {
	offset := max(r.reader.Offset, 0)
	at := Progress{Offset: offset, Lag: max(r.reader.Written-offset, 0), Lost: r.lost, CaughtUp: r.reader.CaughtUp}
	r.lost = 0
	return at
}

// poll returns the next records. It accepts an offset reset only once a commit has
// proved that this instance still owns the partition, since a successor may have
// read the records that are now gone.
func (r *runner) poll(ctx context.Context, a *kafka.Assignment, wait time.Duration) []kafka.Record {
	before := r.position()
	r.resets = r.resets[:0]
	records, _ := r.reader.Poll(ctx, wait) // it fails only when ctx ends
	if len(r.resets) == 0 {
		return records
	}
	if err := a.CommitTo(r.Topic, r.Partition, max(r.saved.Offset, 0)); err != nil {
		r.log.Info("stopping at a break in the log until the group confirms this owner", zap.Error(err))
		r.seek(before)
		kafka.Sleep(ctx, commitRetry)
		return nil
	}
	for _, reset := range r.resets {
		reset.Log(r.stage.Log.With(zap.Int("partition", r.Partition)), r.Topic)
		r.lost += reset.Lost
		if reset.Rewinds() {
			r.epoch++
		}
	}
	r.mustSave = true
	return records
}

func (r *runner) position() checkpoint.Position {
	return checkpoint.Position{TopicID: r.reader.TopicID, Epoch: r.epoch, Offset: r.reader.Offset, LeaderEpoch: r.reader.LeaderEpoch}
}

func (r *runner) seek(to checkpoint.Position) {
	r.epoch, r.reader.TopicID, r.reader.Offset, r.reader.LeaderEpoch = to.Epoch, to.TopicID, to.Offset, to.LeaderEpoch
	r.reader.CaughtUp = time.Time{}
}
