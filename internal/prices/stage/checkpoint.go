package stage

import (
	"context"
	"fmt"
	"time"

	"go.uber.org/zap"

	"cotail/internal/kafka"
	"cotail/internal/kafka/checkpoint"
)

const commitRetry = 2 * time.Second

// restore takes up the newest checkpoint that is intact, or else the oldest record.
func (r *runner) restore(ctx context.Context, archive *checkpoint.Archive) error {
	client, stateTopic := r.stage.Client, r.stage.Client.Topics().State
	found, saved, err := archive.NewestIntact(func(c *checkpoint.Checkpoint, damage error, _ bool) {
		r.log.Warn("a checkpoint is damaged; falling back to an older one, or to the oldest record",
			zap.Int64("offset", c.Offset), zap.Error(damage))
	})
	rewind := false
	if err == nil {
		rewind, err = r.processor.Restore(ctx, saved)
	}
	if err != nil {
		return fmt.Errorf("cannot restore partition %d of %s from the state topic %s: %w", r.Partition, r.Topic, stateTopic, err)
	}
	r.checkpoints, err = checkpoint.NewWriter(ctx, client, stateTopic, r.source, archive, found)
	if err != nil {
		return err
	}

	r.saved = checkpoint.Position{Offset: kafka.Oldest}
	if found != nil {
		r.saved, r.mustCommit = found.Position, true
	}
	r.seek(r.saved)
	if rewind {
		r.seek(checkpoint.Position{Epoch: r.epoch + 1, Offset: kafka.Oldest})
	}
	r.nextSave = time.Now().Add(r.stage.CheckpointEvery)
	r.consistent = true
	return nil
}

// saveIfDue writes a checkpoint, and deletes older ones once a commit has proved
// that the partition is still this instance's.
func (r *runner) saveIfDue(ctx context.Context, a *kafka.Assignment, last bool) error {
	at, now := r.position(), time.Now()
	due := r.mustSave || r.checkpoints.Lost() || at != r.saved && (last || now.After(r.nextSave))
	if due && at.Offset >= 0 {
		size, err := r.checkpoints.Save(ctx, at, r.processor.Snapshots())
		if err != nil {
			return err
		}
		r.saved, r.nextSave = at, time.Now().Add(checkpoint.Gap(r.stage.CheckpointEvery, size))
		r.mustSave, r.mustCommit, r.nextCommit = false, true, time.Time{}
	}
	if !r.mustCommit || now.Before(r.nextCommit) {
		return nil
	}
	if err := a.CommitTo(r.Topic, r.Partition, r.saved.Offset); err != nil {
		r.log.Debug("the offset was not committed, so older checkpoints stay for now", zap.Error(err))
		r.nextCommit = now.Add(commitRetry)
		return nil
	}
	r.mustCommit = false
	return r.checkpoints.Prune(ctx)
}
