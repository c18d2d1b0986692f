package stream

import (
	"context"
	"time"

	"go.uber.org/zap"

	"cotail/internal/kafka"
	"cotail/internal/kafka/checkpoint"
)

const commitRetry = 2 * time.Second

func (m *Monitor) source(partition int) checkpoint.Source {
	return checkpoint.Source{Group: m.client.config.Group, Topic: m.client.config.Topics.Ticks, Partition: partition}
}

func (p *partition) position() checkpoint.Position {
	return checkpoint.Position{TopicID: p.ticks.TopicID, Epoch: p.epoch, Offset: p.ticks.Offset, LeaderEpoch: p.ticks.LeaderEpoch}
}

func (p *partition) moveTo(at checkpoint.Position) {
	p.ticks.TopicID, p.epoch, p.ticks.Offset, p.ticks.LeaderEpoch = at.TopicID, at.Epoch, at.Offset, at.LeaderEpoch
}

func (p *partition) needsCheckpoint() bool {
	if p.checkpoints.Lost() && !p.mustSave {
		p.log.Warn("the state topic was deleted and created again; writing the state anew")
		p.mustSave = true
		for _, pair := range p.pairs {
			p.markChanged(pair)
		}
	}
	return p.ticks.Offset >= 0 && (p.mustSave || p.position() != p.saved)
}

// checkpoint saves the pairs, which have had the ticks before at. All their
// output must have been flushed.
func (p *partition) checkpoint(ctx context.Context, at checkpoint.Position) error {
	began := time.Now()
	pairs := make([]checkpoint.Pair, 0, len(p.pairs))
	for _, pair := range p.pairs {
		pairs = append(pairs, checkpoint.Pair{
			Name: pair.name, Arrived: pair.arrived, Revision: pair.revision,
			Snapshot: func() ([]byte, error) { return p.snapshot(pair.name) },
		})
	}
	p.checkpoints.Resets = p.resetAt
	size, err := p.checkpoints.Save(ctx, at, pairs)
	if err != nil {
		return err
	}

	gap := checkpoint.Gap(p.monitor.client.config.CheckpointEvery, size)
	p.saved, p.nextSave = at, time.Now().Add(gap)
	p.mustSave, p.mustSaveSpare = p.mustSaveSpare, false
	p.mustCommit, p.nextCommit = true, time.Time{}
	p.monitor.count(&counters{checkpoints: 1})
	p.log.Debug("wrote a checkpoint", zap.Int64("offset", at.Offset), zap.Int("bytes", size), zap.Duration("took", time.Since(began)))

	p.mu.Lock()
	defer p.mu.Unlock()
	p.stats.Unsaved, p.stats.Checkpointed = 0, time.Now()
	p.stats.CheckpointBytes, p.stats.CheckpointTook = size, time.Since(began)
	return nil
}

// commit gives the group the last checkpoint's offset. Nothing is restored from
// that. It shows the lag to Kafka's own tools, and its acceptance is the proof
// of ownership that Prune needs.
func (p *partition) commit(ctx context.Context, a *kafka.Assignment) error {
	if err := a.Commit(p.id, p.saved.Offset); err != nil {
		p.log.Debug("the offset was not committed, so older checkpoints stay for now", zap.Error(err))
		p.nextCommit = time.Now().Add(commitRetry)
		return nil
	}
	p.mustCommit = false
	return p.checkpoints.Prune(ctx)
}

func (p *partition) snapshot(name string) ([]byte, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	pair, ok := p.pairs[name]
	if !ok {
		return nil, errUnknownPair
	}
	return pair.engine.Snapshot()
}
