package stream

import (
	"context"
	"errors"
	"slices"

	"cotail/internal/engine"
	"cotail/internal/kafka/checkpoint"
)

var errUnknownPair = errors.New("no such pair")

// Engine returns a copy of a pair's engine: as it is now if this instance owns
// the pair, and otherwise from its last checkpoint, which is slow to read.
//
// Deprecated: The engine is internal to the service. [Monitor.Pairs] has each
// pair's latest estimate and open alerts.
func (m *Monitor) Engine(ctx context.Context, pair string) (*engine.Engine, error) {
	id := -1
	if published := m.statuses.of(pair); published != nil {
		id = choose(merge(nil, published)).Partition
	}
	snapshot, err := m.findSnapshot(ctx, pair, id)
	if err != nil {
		return nil, err
	}
	e, _, err := m.settings.Load().restore(pair, snapshot)
	return e, err
}

// findSnapshot looks for a pair on a partition, or if id is -1 on those owned.
func (m *Monitor) findSnapshot(ctx context.Context, pair string, id int) ([]byte, error) {
	owned, _ := m.owned()
	for _, p := range owned {
		if id < 0 || id == p.id {
			if snapshot, err := p.snapshot(pair); !errors.Is(err, errUnknownPair) {
				return snapshot, err
			}
		}
	}
	if id < 0 {
		return nil, errUnknownPair
	}
	if err := m.inspecting.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer m.inspecting.Release(1)
	archive, err := checkpoint.Read(ctx, m.client.kafka, m.client.config.Topics.State, m.source(id))
	if err != nil {
		return nil, err
	}
	candidates, err := archive.Checkpoints()
	if err != nil {
		return nil, err
	}
	for _, candidate := range candidates {
		saved, _ := archive.Load(candidate) // a damaged one has no pairs
		if i := slices.IndexFunc(saved, func(s checkpoint.Saved) bool { return s.Pair == pair }); i >= 0 {
			return saved[i].Snapshot, nil
		}
	}
	return nil, errUnknownPair
}
