package kafka

import (
	"maps"
	"strings"
)

// A TopicSpec describes a topic to create.
type TopicSpec struct {
	Name        string
	Partitions  int
	Replication int // 0 is the broker's default
	Configs     map[string]string
	// Tuning is left out if the brokers do not let it be set, as on MSK Serverless.
	Tuning map[string]string
}

// Specs returns the service's own topics as they are created, given the number of
// the tick topic's partitions.
func (t Topics) Specs(partitions, replication int) []TopicSpec {
	specs := []TopicSpec{
		// The broker's clock, unlike a producer's, can tell a tick from the future.
		{Name: t.Ticks, Partitions: partitions, Tuning: map[string]string{"message.timestamp.type": "LogAppendTime"}},
		{Name: t.Estimates, Partitions: partitions},
		{Name: t.Alerts, Partitions: 1},
		{Name: t.Rejected, Partitions: 1},
		{
			Name: t.State, Partitions: partitions + 1,
			Configs: map[string]string{"cleanup.policy": "compact", "retention.ms": "-1"},
			// A restore reads all that is not compacted yet, and only closed segments are.
			Tuning: map[string]string{"segment.bytes": "67108864", "delete.retention.ms": "3600000"},
		},
	}
	for i := range specs {
		specs[i].Replication = replication
	}
	return specs
}

// AllConfigs returns Configs and Tuning together.
func (s TopicSpec) AllConfigs() map[string]string {
	all := make(map[string]string)
	maps.Copy(all, s.Configs)
	maps.Copy(all, s.Tuning)
	return all
}

// DeletesRecords reports whether a topic with these settings deletes records by
// age or size, and which setting is the limit.
func DeletesRecords(configs map[string]string) (limit string, deletes bool) {
	if !strings.Contains(configs["cleanup.policy"], "delete") {
		return "", false
	}
	for _, limit := range []string{"retention.ms", "retention.bytes"} {
		if value := configs[limit]; value != "" && value != "-1" {
			return limit, true
		}
	}
	return "", false
}
