package prices

import (
	"context"
	"encoding/json"
	"time"

	"go.uber.org/zap"

	"cotail/internal/kafka"
	"cotail/internal/kafka/checkpoint"
	"cotail/internal/prices/stage"
)

// decideEvery is the longest that a book goes without looking at the clock.
const decideEvery = 50 * time.Millisecond

// A join is the second stage on one partition of the bars topic: reports in, ticks
// and the books' output out.
type join struct {
	pipeline  *Pipeline
	partition int
	books     map[string]*liveBook // by their key in the bars topic
	removed   []checkpoint.Saved   // the state of books that the config no longer has
	out       *output
}

func (p *Pipeline) newJoin(partition kafka.TopicPartition) stage.Processor {
	return &join{pipeline: p, partition: partition.Partition, books: make(map[string]*liveBook)}
}

// Process implements [stage.Processor].
func (j *join) Process(ctx context.Context, records []kafka.Record, at stage.Progress) (stage.Result, error) {
	if at.Lost > 0 && len(j.books) > 0 {
		j.pipeline.log.Warn("bars were lost, so the books have a gap", zap.Int64("records", at.Lost))
	}
	for i := range records {
		if err := j.take(ctx, &records[i]); err != nil {
			return stage.Result{}, err
		}
	}
	if err := j.out.flush(ctx); err != nil {
		return stage.Result{}, err
	}

	result := stage.Result{Wait: kafka.PollWait}
	for _, b := range j.books {
		result.Wait = decideEvery
		// A decision rests on the book's state, which is out of date until then.
		if at.Lag == 0 && !at.CaughtUp.IsZero() {
			if err := b.decide(ctx); err != nil {
				return result, err
			}
		}
		if err := b.publishProgress(ctx); err != nil {
			return result, err
		}
	}
	// An alert that no checkpoint holds could stay open, if the rules changed during a crash.
	result.Checkpoint, j.out.alerted = j.out.alerted, false
	return result, j.out.flush(ctx)
}

func (j *join) take(ctx context.Context, r *kafka.Record) error {
	b := j.books[string(r.Key)]
	if b == nil && r.Err == nil {
		return nil // another group's, or that of a book that was removed
	}
	var record barsRecord
	err := r.Err
	if err == nil {
		err = json.Unmarshal(r.Value, &record)
	}
	if err != nil {
		j.pipeline.sampledLog.Warn("skipped a record of the bars topic that cannot be read",
			zap.Int("partition", j.partition), zap.Int64("offset", r.Offset), zap.Error(err))
		return nil
	}
	return b.take(ctx, &record)
}

// Release implements [stage.Processor].
func (j *join) Release() {
	for _, b := range j.books {
		j.pipeline.statuses.release(bookKey(b.Book))
	}
}
