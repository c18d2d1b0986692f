package stream

import (
	"fmt"
	"testing"
	"time"

	"go.uber.org/zap"

	"cotail/estimators"
	"cotail/internal/engine"
)

// The dashboard and the silent rules call these every second.
func TestProgressAndArrivalsBuildNoStatuses(t *testing.T) {
	const pairs = 200
	client, err := NewClient(DefaultConfig(), zap.NewNop())
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	m := NewMonitor(client, func(string) (engine.Settings, error) {
		return engine.Settings{Config: estimators.DefaultConfig(100), FalseAlarmEvery: 300}, nil
	})
	p := newPartition(m, 0)
	m.partitions[0], p.pairs = p, map[string]*pair{}
	for i := range pairs {
		pair, err := p.newPair(fmt.Sprint("pair ", i))
		if err != nil {
			t.Fatal(err)
		}
		pair.arrived = int64(i)
		p.pairs[pair.name] = pair
	}
	m.pairs.Store(pairs)

	if got := m.Progress().Partitions; len(got) != 1 || got[0].Pairs != pairs {
		t.Errorf("the partitions are %+v", got)
	}
	arrivals := m.Arrivals()
	if a := arrivals[0]; len(arrivals) != pairs || !a.Time.Equal(time.UnixMilli(p.pairs[a.Pair].arrived)) {
		t.Errorf("%d arrivals, the first %+v", len(arrivals), a)
	}
	cheap := testing.AllocsPerRun(3, func() { m.Progress(); m.Arrivals() })
	full := testing.AllocsPerRun(3, func() { m.Stats() })
	if cheap > 30 || full < pairs {
		t.Errorf("progress and arrivals took %v allocations, and all statuses %v", cheap, full)
	}
}
