package preflight

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"cotail/internal/format/humanize"
	"cotail/internal/kafka"
)

const (
	shortRetention = time.Hour
	// Batches shrink to fit a topic, but a record must fit whole. The largest is
	// a part of a checkpoint, at 256 KiB.
	leastStateMessage = 300_000
	leastMessage      = 32 << 10
)

// A settingFault is a topic setting that is wrong for its use.
type settingFault struct {
	severity Severity
	text     string
	fix      string // key=value
}

// A setting that the brokers do not report is taken to be right.
type settings map[string]string

// below reports whether a setting is a limit, and under least.
func (s settings) below(key string, least int64) bool {
	value, err := strconv.ParseInt(s[key], 10, 64)
	return err == nil && value >= 0 && value < least
}

func (s settings) show(key string) string { return key + "=" + s[key] }

func settingFaults(use Use, s settings, replication int) (faults []settingFault) {
	add := func(severity Severity, key, consequence, fix string) {
		faults = append(faults, settingFault{severity, "has " + s.show(key) + ", so " + consequence, fix})
	}
	const policy = "cleanup.policy"
	compacts, deletes := strings.Contains(s[policy], "compact"), strings.Contains(s[policy], "delete")

	switch use {
	case Ticks, Events, Prices:
		if compacts {
			add(Problem, policy, "records may be removed before they are read", policy+"=delete")
		}
		if deletes && s.below("retention.ms", shortRetention.Milliseconds()) {
			add(Warning, "retention.ms", "an outage of under "+humanize.Duration(shortRetention)+" loses records", "retention.ms=604800000")
		}
	case State, Positions:
		limit, limited := kafka.DeletesRecords(s)
		if limited {
			add(Problem, policy, "with "+s.show(limit)+" it deletes what is still needed", policy+"=compact")
		} else if deletes && !compacts {
			add(Warning, policy, "it grows for ever", policy+"=compact")
		}
	}

	if use == Ticks && s["message.timestamp.type"] == "CreateTime" {
		add(Warning, "message.timestamp.type", "a producer's wrong clock can pass ticks from the future", "message.timestamp.type=LogAppendTime")
	}
	if use != Results && s["unclean.leader.election.enable"] == "true" {
		add(Warning, "unclean.leader.election.enable", "a broker's failure can lose records", "unclean.leader.election.enable=false")
	}
	if use == Prices || use == Positions {
		return faults // the service writes to neither
	}

	if s.below("max.message.bytes", leastMessage) || use == State && s.below("max.message.bytes", leastStateMessage) {
		add(Problem, "max.message.bytes", "a large record cannot be written", "max.message.bytes=1048588")
	}
	switch inSync, _ := strconv.Atoi(s["min.insync.replicas"]); {
	case inSync > replication:
		add(Problem, "min.insync.replicas", fmt.Sprintf("with a replication of %d writes may be refused", replication),
			"min.insync.replicas="+strconv.Itoa(max(replication-1, 1)))
	case inSync == 1 && replication >= 3:
		add(Warning, "min.insync.replicas", "an acknowledged record may be on one broker only", "min.insync.replicas=2")
	}
	return faults
}

func createCommand(spec kafka.TopicSpec) string {
	words := []string{"kafka-topics.sh --create --topic", spec.Name, "--partitions", strconv.Itoa(spec.Partitions)}
	if spec.Replication > 0 {
		words = append(words, "--replication-factor", strconv.Itoa(spec.Replication))
	}
	configs := spec.AllConfigs()
	for _, key := range slices.Sorted(maps.Keys(configs)) {
		words = append(words, "--config", key+"="+configs[key])
	}
	return strings.Join(words, " ")
}
