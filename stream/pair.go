package stream

import (
	"slices"
	"time"

	"cotail/internal/engine"
)

// A pair is an engine, with what its partition knows of it.
type pair struct {
	name     string
	key      []byte
	engine   *engine.Engine
	arrived  int64     // Kafka's timestamp of the last accepted tick
	revision int64     // see checkpoint.Pair
	ticks    int64     // accepted since this instance took the pair
	first    time.Time // of those
	strayKey *string   // the key of its first tick, if that was not its name
	feeder   feeder
	changed  bool // since its status was published
}

// newPair returns a pair that has had no tick, if there is room for another.
func (p *partition) newPair(name string) (*pair, error) {
	if most := p.monitor.client.config.Limits.Pairs; p.monitor.pairs.Load() >= int64(most) {
		return nil, rejection(reasonTooManyPairs, "this instance already has %d pairs: raise limits.pairs or add an instance", most)
	}
	return p.emptyPair(name)
}

func (p *partition) emptyPair(name string) (*pair, error) {
	settings, err := (*p.settings)(name)
	if err != nil {
		return nil, err
	}
	e, err := engine.New(name, settings)
	if err != nil {
		return nil, err
	}
	return &pair{name: name, key: []byte(name), engine: e}, nil
}

func (p *partition) add(pair *pair) {
	p.pairs[pair.name] = pair
	p.monitor.pairs.Add(1)
	p.revise(pair)
}

func (p *partition) remove(gone *pair) {
	delete(p.pairs, gone.name)
	p.monitor.pairs.Add(-1)
	p.changed = slices.DeleteFunc(p.changed, func(other *pair) bool { return other == gone })
}

// revise makes the next checkpoint take a new snapshot of a pair. Revisions are
// counted by partition, so that a pair that was reset never has an earlier one again.
func (p *partition) revise(pair *pair) {
	p.revisions++
	pair.revision = p.revisions
}
