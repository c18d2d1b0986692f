package stream

import (
	"context"
	"encoding/json"
	"time"

	"go.uber.org/zap"

	"cotail/internal/engine"
	"cotail/internal/kafka"
)

// A partition publishes the status of its changed pairs every second, or less
// often if there are many.
const (
	statusEvery   = time.Second
	statusPerPair = 10 * time.Millisecond
)

// PairStatus is where a pair stands.
type PairStatus struct {
	Pair      string        `json:"pair"`
	Partition int           `json:"partition"`
	Arrived   time.Time     `json:"arrived"` // Kafka's timestamp of its last accepted tick
	Status    engine.Status `json:"status"`
	// Pace is in ticks a second, by their own times, since its owner took the
	// pair. It is 0 until that is known.
	Pace float64 `json:"pace"`
	// Elsewhere is when a tick of the pair last arrived on another partition, which
	// Status leaves out. It is zero if none has.
	Elsewhere time.Time `json:"elsewhere,omitzero"`
}

// A storedStatus is a status record.
type storedStatus struct {
	PairStatus
	StrayKey *string `json:"stray_key,omitempty"` // see pair
}

func (p *partition) status(pair *pair) PairStatus {
	s := PairStatus{Pair: pair.name, Partition: p.id, Arrived: pair.arrivedBy(time.Now()), Status: pair.engine.Status()}
	for i := range s.Status.Firing {
		p.markReset(&s.Status.Firing[i])
	}
	for i := range s.Status.Withheld {
		p.markReset(&s.Status.Withheld[i])
	}
	if pair.ticks > 1 && s.Status.Time.After(pair.first) {
		s.Pace = float64(pair.ticks-1) / s.Status.Time.Sub(pair.first).Seconds()
	}
	return s
}

// arrivedBy returns when the last tick arrived, and at the latest now. A producer
// may have set the timestamp in the wrong unit, and JSON has no such years.
func (p *pair) arrivedBy(now time.Time) time.Time {
	return time.UnixMilli(min(max(p.arrived, -1), now.UnixMilli())).UTC()
}

func (p *partition) markChanged(pair *pair) {
	if !pair.changed {
		pair.changed = true
		p.changed = append(p.changed, pair)
	}
}

func (p *partition) publishStatus(ctx context.Context) error {
	if len(p.changed) == 0 {
		return nil
	}
	for _, pair := range p.changed {
		pair.changed = false
		p.mu.Lock()
		status := storedStatus{p.status(pair), pair.strayKey}
		p.mu.Unlock()
		value, err := json.Marshal(status)
		if err != nil {
			p.monitor.sampledLog.Error("cannot encode a status", zap.String("pair", pair.name), zap.Error(err))
			continue
		}
		p.statuses.AddTo(kafka.MetaPartition, p.monitor.statuses.keys.Key(pair.name, p.id), value)
	}
	p.nextStatus = time.Now().Add(max(statusEvery, time.Duration(len(p.changed))*statusPerPair))
	clear(p.changed) // or a retired pair would stay in memory
	p.changed = p.changed[:0]
	return p.output.Flush(ctx)
}
