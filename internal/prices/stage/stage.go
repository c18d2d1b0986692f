// Package stage runs a stateful processor on each partition that a consumer group
// gives to this instance.
//
// A processor's output is acknowledged before the checkpoint that covers it, so
// after any fault the next owner reads on from a checkpoint and at most repeats.
package stage

import (
	"context"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"cotail/internal/kafka"
	"cotail/internal/kafka/checkpoint"
)

// A Processor holds the state of one partition. One goroutine at a time calls it.
type Processor interface {
	// Restore takes the newest intact checkpoint, which is nil if there is none.
	// It reports whether to read the partition again from its start.
	Restore(ctx context.Context, saved []checkpoint.Saved) (rewind bool, err error)
	// Process takes the next records, if there are any, and returns once Kafka
	// has their output.
	Process(ctx context.Context, records []kafka.Record, at Progress) (Result, error)
	// Snapshots lists the parts of a checkpoint.
	Snapshots() []checkpoint.Pair
	// Release is called once the partition is no longer this instance's.
	Release()
}

// Progress is where a partition stands once a batch of records is taken.
type Progress struct {
	Offset   int64     // the next to read
	Lag      int64     // offsets that follow it
	Lost     int64     // offsets that were deleted unread, since the last batch
	CaughtUp time.Time // when nothing was last unread
}

// A Result tells the partition what to do next.
type Result struct {
	Wait       time.Duration  // the longest until the next call of Process
	Pause      bool           // read nothing more until then
	Retry      []kafka.Record // the end of the batch, which was not taken
	Checkpoint bool           // save one at once
}

// A Stage is this instance's part in one consumer group.
type Stage struct {
	Client          *kafka.Client
	Group           string
	SessionTimeout  time.Duration
	CheckpointEvery time.Duration
	Log             *zap.Logger
	NewProcessor    func(kafka.TopicPartition) Processor

	ready    atomic.Bool
	consumer *kafka.Consumer
	runners  map[kafka.TopicPartition]*runner
}

// Run processes this instance's share of the topics until ctx ends, and then
// leaves a checkpoint for each partition. It may be called again afterwards.
func (s *Stage) Run(ctx context.Context, topics []string) error {
	s.consumer, s.runners = s.Client.NewConsumer(), make(map[kafka.TopicPartition]*runner)
	defer s.keepOnly(&kafka.Assignment{})
	group := kafka.Group{ID: s.Group, Topics: topics, SessionTimeout: s.SessionTimeout}
	return s.Client.Join(ctx, group, s.work)
}

// Ready reports whether the stage has joined its group and restored its state.
func (s *Stage) Ready() bool { return s.ready.Load() }

// work runs the partitions of one assignment.
func (s *Stage) work(ctx context.Context, a *kafka.Assignment) error {
	s.Log.Info("partitions assigned", zap.String("group", s.Group), zap.Int("partitions", len(a.Shares)))
	s.keepOnly(a)
	if err := s.restoreNew(ctx, a); err != nil {
		return err
	}
	s.ready.Store(true)
	defer s.ready.Store(false)

	tasks, ctx := errgroup.WithContext(ctx)
	for _, r := range s.runners {
		tasks.Go(func() error { return r.run(ctx, a) })
	}
	<-ctx.Done()
	return tasks.Wait()
}

// keepOnly drops the state of every partition that has not been this instance's
// all along, or that stopped in the middle of a batch.
func (s *Stage) keepOnly(a *kafka.Assignment) {
	assigned := make(map[kafka.TopicPartition]bool)
	for _, share := range a.Shares {
		assigned[kafka.TopicPartition{Topic: share.Topic, Partition: share.Partition}] = true
	}
	for partition, r := range s.runners {
		if !a.Unbroken || !r.consistent || !assigned[partition] {
			r.reader.Close()
			r.processor.Release()
			delete(s.runners, partition)
		}
	}
}

// restoreNew gives a runner to each partition that has none.
func (s *Stage) restoreNew(ctx context.Context, a *kafka.Assignment) error {
	var sources []checkpoint.Source
	for _, share := range a.Shares {
		if s.runners[kafka.TopicPartition{Topic: share.Topic, Partition: share.Partition}] == nil {
			sources = append(sources, checkpoint.Source{Group: s.Group, Topic: share.Topic, Partition: share.Partition})
		}
	}
	archives, err := checkpoint.ReadAll(ctx, s.Client, s.Client.Topics().State, sources)
	if err != nil {
		return err
	}
	for i, source := range sources {
		r := newRunner(s, source)
		s.runners[r.TopicPartition] = r
		if err := r.restore(ctx, archives[i]); err != nil {
			return err
		}
	}
	return nil
}
