package stream

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.uber.org/zap"

	"cotail/internal/engine"
	"cotail/internal/kafka"
	"cotail/internal/kafka/checkpoint"
)

// restore takes up the newest checkpoint that is intact, or else the oldest tick.
func (p *partition) restore(ctx context.Context, committed int64) error {
	m, topics := p.monitor, p.monitor.client.config.Topics
	if err := p.openQueues(ctx, topics); err != nil {
		return err
	}
	if err := m.restoring.Acquire(ctx, 1); err != nil {
		return err
	}
	defer m.restoring.Release(1)

	began := time.Now()
	archive, err := checkpoint.Read(ctx, m.client.kafka, topics.State, m.source(p.id))
	if err != nil {
		return err
	}
	found, pairs, err := p.newestIntact(archive)
	if err != nil {
		return fmt.Errorf("cannot restore partition %d from the state topic %s: %w; %s", p.id, topics.State, err, restoreFix(err))
	}
	if p.checkpoints, err = checkpoint.NewWriter(ctx, m.client.kafka, topics.State, m.source(p.id), archive, found); err != nil {
		return err
	}

	p.saved, p.mustSave = checkpoint.Position{Offset: kafka.Oldest}, found == nil
	if found != nil {
		p.saved, p.mustCommit = found.Position, found.Offset != committed
	} else if committed > 0 {
		p.log.Warn("there is no usable checkpoint; rebuilding the state from the oldest tick that is left")
	}
	p.moveTo(p.saved)
	p.nextSave = time.Now().Add(m.client.config.CheckpointEvery)
	p.adopt(found, pairs, time.Since(began))
	if len(pairs) > 0 {
		p.log.Info("restored a checkpoint", zap.Int64("offset", p.saved.Offset), zap.Int("pairs", len(pairs)),
			zap.Duration("took", time.Since(began)))
	}
	return p.flush(ctx)
}

func (p *partition) openQueues(ctx context.Context, topics Topics) (err error) {
	open := func(topic string) (queue *kafka.Queue) {
		if err == nil {
			queue, err = p.output.Queue(ctx, topic)
		}
		return queue
	}
	p.estimates, p.alerts, p.rejected, p.statuses = open(topics.Estimates), open(topics.Alerts), open(topics.Rejected), open(topics.State)
	return err
}

type restoredPair struct {
	*pair
	changes engine.Changes
}

// restoreFix says what an operator can do about a failed restore.
func restoreFix(err error) string {
	if errors.Is(err, checkpoint.ErrNewer) || errors.Is(err, engine.ErrNewerFormat) {
		return "run that release again, or set another kafka.group to start from the ticks"
	}
	return "the checkpoint is kept: correct the pair's settings, or set another kafka.group to start from the ticks"
}

// newestIntact returns nil if no checkpoint is intact. Only a missing record or a
// wrong checksum counts as damage. Any other fault is an error, since falling
// back would in time delete a good checkpoint.
func (p *partition) newestIntact(archive *checkpoint.Archive) (*checkpoint.Checkpoint, []restoredPair, error) {
	found, saved, err := archive.NewestIntact(func(c *checkpoint.Checkpoint, damage error, hasOlder bool) {
		fallback := "the ticks"
		if hasOlder {
			fallback = "an older one"
		}
		p.log.Warn("a checkpoint is damaged; falling back to "+fallback, zap.Int64("offset", c.Offset), zap.Error(damage))
		p.monitor.count(&counters{damagedCheckpoints: 1})
	})
	if err != nil {
		return nil, nil, err
	}
	pairs, err := p.restorePairs(saved)
	return found, pairs, err
}

func (p *partition) restorePairs(saved []checkpoint.Saved) ([]restoredPair, error) {
	pairs := make([]restoredPair, len(saved))
	for i, s := range saved {
		e, changes, err := p.settings.restore(s.Pair, s.Snapshot)
		if err != nil {
			return nil, fmt.Errorf("pair %q: %w", s.Pair, err)
		}
		pairs[i] = restoredPair{&pair{name: s.Pair, key: []byte(s.Pair), engine: e, arrived: s.Arrived}, changes}
	}
	return pairs, nil
}

// adopt makes restored pairs the partition's, and reports what new settings did
// to them.
func (p *partition) adopt(from *checkpoint.Checkpoint, pairs []restoredPair, took time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stats.RestoreTook, p.stats.Offset = took, max(p.saved.Offset, 0)
	p.pairs = make(map[string]*pair, len(pairs))
	if from != nil {
		p.resetAt = from.Resets
	}

	effects := settingsEffects{}
	for _, r := range pairs {
		p.add(r.pair)
		p.applyChanges(r.pair, r.changes, effects)
	}
	effects.log(p.log)
}
