package stream

import (
	"maps"
	"slices"
	"time"
)

// Stats describes one instance. Its counts run from the start of the process,
// and include ticks that were read again after a fault.
type Stats struct {
	Ticks, Estimates   uint64            // accepted, and published
	Rejected           map[string]uint64 // by reason, each there from the start
	Alerts             map[AlertKind]uint64
	Checkpoints        uint64
	DamagedCheckpoints uint64
	LostTicks          uint64 // that Kafka lost: to retention, compaction, truncation or corruption
	Rebalances         uint64
	Throttled          time.Duration // the sum of the pauses that Kafka's quotas have imposed
	SplitPairs         int           // with ticks on more than one partition in the last day
	Latency            Histogram     // from a tick's Kafka timestamp until its output is acknowledged

	Partitions []PartitionStats // those owned now
	Pairs      []PairStatus     // on them, less those whose last tick went to another
}

// An AlertKind is what alerts are counted by.
type AlertKind struct{ Rule, State string }

// A Histogram counts durations in seconds.
type Histogram struct {
	Count   uint64
	Sum     float64
	Buckets map[float64]uint64 // how many were at most so long
}

// PartitionStats describes one partition of the tick topic.
type PartitionStats struct {
	Partition, Pairs int
	Offset, Lag      int64     // the next to read, and how many offsets follow it
	Unsaved          int64     // offsets read since the last checkpoint
	CaughtUp         time.Time // when it last had no unread tick; zero if it always had

	Checkpointed                time.Time // zero until this instance has written one
	CheckpointBytes             int
	CheckpointTook, RestoreTook time.Duration
}

var latencyBounds = [...]float64{0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60}

// A counters holds counts. A partition gathers them in its own, and adds them to
// the monitor's once the output they stand for is acknowledged.
type counters struct {
	ticks, estimates, checkpoints, damagedCheckpoints, lostTicks, rebalances uint64

	rejected map[string]uint64
	alerts   map[AlertKind]uint64

	arrivals   []arrival // in a partition's
	latencies  [len(latencyBounds) + 1]uint64
	latencySum float64
}

// An arrival is a run of ticks with one timestamp.
type arrival struct {
	millis int64
	ticks  uint64
}

func (t *counters) addTick(millis int64) {
	t.ticks++
	if last := len(t.arrivals) - 1; last >= 0 && t.arrivals[last].millis == millis {
		t.arrivals[last].ticks++
	} else if millis > 0 {
		t.arrivals = append(t.arrivals, arrival{millis, 1})
	}
}

func (t *counters) addRejected(reason string) { increase(&t.rejected, reason, 1) }
func (t *counters) addAlert(kind AlertKind)   { increase(&t.alerts, kind, 1) }

func increase[K comparable](counts *map[K]uint64, key K, by uint64) {
	if *counts == nil {
		*counts = make(map[K]uint64)
	}
	(*counts)[key] += by
}

// count moves the counts of t to the monitor's totals.
func (m *Monitor) count(t *counters) {
	now := time.Now()
	m.mu.Lock()
	defer m.mu.Unlock()
	total := &m.totals
	total.ticks += t.ticks
	total.estimates += t.estimates
	total.checkpoints += t.checkpoints
	total.damagedCheckpoints += t.damagedCheckpoints
	total.lostTicks += t.lostTicks
	for reason, n := range t.rejected {
		increase(&total.rejected, reason, n)
	}
	for kind, n := range t.alerts {
		increase(&total.alerts, kind, n)
	}
	for _, a := range t.arrivals {
		seconds := max(now.Sub(time.UnixMilli(a.millis)).Seconds(), 0)
		bucket, _ := slices.BinarySearch(latencyBounds[:], seconds)
		total.latencies[bucket] += a.ticks
		total.latencySum += seconds * float64(a.ticks)
	}
	*t = counters{arrivals: t.arrivals[:0]}
}

// Stats returns a copy of the monitor's figures.
func (m *Monitor) Stats() Stats {
	s := m.counts()
	s.Throttled = m.client.kafka.Throttled()
	s.SplitPairs = m.statuses.splitPairs()
	s.Partitions, s.Pairs = m.Progress().Partitions, m.ownPairs()
	return s
}

// Progress is how far an instance has read. It is the part of [Stats] whose cost
// does not grow with the number of pairs.
type Progress struct {
	Rebalances uint64
	Partitions []PartitionStats
}

// Progress returns the monitor's progress.
func (m *Monitor) Progress() Progress {
	m.mu.Lock()
	progress := Progress{Rebalances: m.totals.rebalances}
	m.mu.Unlock()

	owned, _ := m.owned()
	for _, p := range owned {
		p.mu.Lock()
		stats := p.stats
		stats.Pairs = len(p.pairs)
		p.mu.Unlock()
		progress.Partitions = append(progress.Partitions, stats)
	}
	return progress
}

func (m *Monitor) counts() Stats {
	m.mu.Lock()
	defer m.mu.Unlock()
	t := &m.totals
	latency := Histogram{Sum: t.latencySum, Buckets: make(map[float64]uint64)}
	for i, n := range t.latencies {
		if latency.Count += n; i < len(latencyBounds) {
			latency.Buckets[latencyBounds[i]] = latency.Count
		}
	}
	rejected := make(map[string]uint64)
	for _, reason := range reasons {
		rejected[reason] = 0
	}
	maps.Copy(rejected, t.rejected)
	return Stats{
		Ticks: t.ticks, Estimates: t.estimates, Rejected: rejected, Alerts: maps.Clone(t.alerts),
		Checkpoints: t.checkpoints, DamagedCheckpoints: t.damagedCheckpoints, LostTicks: t.lostTicks,
		Rebalances: t.rebalances, Latency: latency,
	}
}
