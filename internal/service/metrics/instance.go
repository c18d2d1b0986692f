package metrics

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"time"

	dto "github.com/prometheus/client_model/go"

	"cotail/stream"
)

func instanceFamilies(s *stream.Stats, ready bool) []*dto.MetricFamily {
	var readiness float64
	if ready {
		readiness = 1
	}
	rejected := newFamily(dto.MetricType_COUNTER, "rejected_ticks_total", "Ticks sent to the rejected topic.")
	for _, reason := range slices.Sorted(maps.Keys(s.Rejected)) {
		rejected.Metric = append(rejected.Metric, counterSeries(s.Rejected[reason], label("reason", reason)))
	}
	alerts := newFamily(dto.MetricType_COUNTER, "alerts_total", "Alerts that the pairs' rules published.")
	for _, kind := range slices.SortedFunc(maps.Keys(s.Alerts), func(a, b stream.AlertKind) int {
		return cmp.Or(cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.State, b.State))
	}) {
		alerts.Metric = append(alerts.Metric, counterSeries(s.Alerts[kind], label("rule", kind.Rule), label("state", kind.State)))
	}
	return []*dto.MetricFamily{
		gauge("ready", "1 while /readyz answers 200, else 0.", readiness),
		gauge("partitions", "Partitions of the tick topic that this instance owns.", float64(len(s.Partitions))),
		gauge("pairs", "Pairs on this instance.", float64(len(s.Pairs))),
		gauge("split_pairs", "Pairs of the group whose ticks arrive on more than one partition.", float64(s.SplitPairs)),
		counter("ticks_total", "Ticks accepted, with those read again after a fault.", s.Ticks),
		counter("estimates_total", "Estimates published.", s.Estimates),
		rejected,
		alerts,
		counter("lost_ticks_total", "Records of the tick topic lost to retention, compaction, an unclean election or corruption.", s.LostTicks),
		counter("checkpoints_total", "Checkpoints written.", s.Checkpoints),
		counter("damaged_checkpoints_total", "Checkpoints that could not be restored.", s.DamagedCheckpoints),
		counter("rebalances_total", "Times that the group gave this instance its partitions.", s.Rebalances),
		counter("kafka_throttled_seconds_total", "Pauses that Kafka's quotas have imposed, summed over connections.", uint64(s.Throttled.Seconds())),
		histogram("tick_latency_seconds", "From a tick's Kafka timestamp until Kafka acknowledged its output.", s.Latency),
	}
}

func partitionFamilies(partitions []stream.PartitionStats, now time.Time) []*dto.MetricFamily {
	type row = stream.PartitionStats
	labelOf := func(p *row) *dto.LabelPair { return label("partition", strconv.Itoa(p.Partition)) }
	return table(partitions, labelOf, []column[row]{
		{"lag_records", "Records not yet read, as of the last fetch.",
			func(p *row) float64 { return float64(p.Lag) }},
		{"caught_up_age_seconds", "Time since the partition last had no unread tick.",
			func(p *row) float64 { return age(p.CaughtUp, now) }},
		{"unsaved_records", "Records read since the last checkpoint, which a crash would read again.",
			func(p *row) float64 { return float64(p.Unsaved) }},
		{"checkpoint_age_seconds", "Time since this instance last wrote a checkpoint. An idle partition needs none.",
			func(p *row) float64 { return age(p.Checkpointed, now) }},
		{"checkpoint_bytes", "What the last checkpoint added to the state topic.",
			func(p *row) float64 { return float64(p.CheckpointBytes) }},
		{"checkpoint_duration_seconds", "How long the last checkpoint took.",
			func(p *row) float64 { return p.CheckpointTook.Seconds() }},
		{"restore_duration_seconds", "How long it took to restore the partition's pairs.",
			func(p *row) float64 { return p.RestoreTook.Seconds() }},
	})
}

// age is NaN for what has never happened.
func age(then, now time.Time) float64 {
	if then.IsZero() {
		return math.NaN()
	}
	return max(now.Sub(then), 0).Round(time.Millisecond).Seconds()
}
