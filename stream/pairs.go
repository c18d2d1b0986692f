package stream

import (
	"cmp"
	"cotail/internal/engine"
	"slices"
	"time"
)

// Pairs returns the status of every pair of the group, in order of name. Those of
// this instance are current. The others are a second or so behind, and more with
// thousands of pairs.
func (m *Monitor) Pairs() []PairStatus {
	own, published := m.ownStatuses(), m.statuses.all()
	pairs := make([]PairStatus, 0, max(len(own), len(published)))
	for name, statuses := range own {
		pairs = append(pairs, choose(merge(statuses, published[name])))
	}
	for name, cached := range published {
		if own[name] == nil {
			pairs = append(pairs, choose(merge(nil, cached)))
		}
	}
	pairs = slices.DeleteFunc(pairs, func(s PairStatus) bool { return s.Pair == "" }) // could not be decoded
	slices.SortFunc(pairs, func(a, b PairStatus) int { return cmp.Compare(a.Pair, b.Pair) })
	return pairs
}

// ownPairs returns the pairs that stand on one of this instance's partitions.
func (m *Monitor) ownPairs() []PairStatus {
	own := m.ownStatuses()
	pairs := make([]PairStatus, 0, len(own))
	for name, statuses := range own {
		partition := choose(merge(statuses, m.statuses.ifSplit(name))).Partition
		if i := indexOf(statuses, partition); i >= 0 {
			pairs = append(pairs, statuses[i])
		}
	}
	return pairs
}

// ownStatuses returns, by pair, its status on each partition of this instance
// that has it. It holds up the ticks while it builds them.
func (m *Monitor) ownStatuses() map[string][]PairStatus {
	statuses := make(map[string][]PairStatus, m.pairs.Load())
	owned, _ := m.owned()
	for _, p := range owned {
		p.mu.Lock()
		for name, pair := range p.pairs {
			statuses[name] = append(statuses[name], p.status(pair))
		}
		p.mu.Unlock()
	}
	return statuses
}

// merge returns a pair's newest status on each partition. A published one can be
// newer than this instance's own, while ticks are read again after a crash.
func merge(own []PairStatus, published []cachedStatus) []PairStatus {
	statuses := slices.Clone(own)
	for _, cached := range published {
		i := indexOf(own, cached.partition)
		status := cached.status().PairStatus
		switch {
		case i < 0:
			statuses = append(statuses, status)
		case status.Arrived.After(own[i].Arrived):
			statuses[i] = status
		}
	}
	return statuses
}

func indexOf(statuses []PairStatus, partition int) int {
	return slices.IndexFunc(statuses, func(s PairStatus) bool { return s.Partition == partition })
}

// choose decides where a pair stands, given its status on each partition that has
// had its ticks. It is the partition that has had most, of those that the pair has
// not left. So neither a stray tick nor the partition that a pair has moved from
// stands for the pair.
func choose(statuses []PairStatus) PairStatus {
	if len(statuses) == 1 {
		return statuses[0]
	}
	live := slices.DeleteFunc(slices.Clone(statuses), func(old PairStatus) bool {
		return slices.ContainsFunc(statuses, func(s PairStatus) bool { return hasMoved(&old, &s) })
	})
	chosen := slices.MaxFunc(live, func(a, b PairStatus) int {
		return cmp.Or(cmp.Compare(a.Status.Ticks, b.Status.Ticks), a.Arrived.Compare(b.Arrived), cmp.Compare(a.Partition, b.Partition))
	})
	for _, s := range statuses {
		if s.Partition != chosen.Partition && s.Arrived.After(chosen.Elsewhere) {
			chosen.Elsewhere = s.Arrived
		}
	}
	return chosen
}

// hasMoved reports whether a pair has left one partition for another.
func hasMoved(from, to *PairStatus) bool {
	return to.Status.Ticks >= movedAfterTicks && to.Arrived.Sub(from.Arrived) >= movedAfter
}

// An Arrival says when a pair last had a tick on a partition.
type Arrival struct {
	Pair      string
	Partition int
	Time      time.Time // as in PairStatus.Arrived
	Elsewhere time.Time // the latest on any other partition; zero if there is none
	WarmingUp bool
}

// Arrivals returns those of this instance's partitions. It costs far less than
// [Monitor.Pairs].
func (m *Monitor) Arrivals() []Arrival {
	arrivals := make([]Arrival, 0, m.pairs.Load())
	owned, _ := m.owned()
	for _, p := range owned {
		p.mu.Lock()
		now := time.Now()
		for name, pair := range p.pairs {
			arrivals = append(arrivals, Arrival{
				Pair: name, Partition: p.id, Time: pair.arrivedBy(now), WarmingUp: engine.WarmingUp(pair.engine),
			})
		}
		p.mu.Unlock()
	}
	for i := range arrivals {
		a := &arrivals[i]
		for _, other := range m.statuses.of(a.Pair) {
			if other.partition != a.Partition && other.status().Arrived.After(a.Elsewhere) {
				a.Elsewhere = other.status().Arrived
			}
		}
	}
	return arrivals
}
