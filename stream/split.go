package stream

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"go.uber.org/zap"

	"cotail/internal/kafka"
)

// A pair's old partition holds it for ever, so a split counts only for a while.
const splitMatters = 24 * time.Hour

// A pair has moved, and is not just split or hit by a stray tick, once its new
// partition has had so many ticks and the others none for so long.
const (
	movedAfterTicks = 10
	movedAfter      = time.Minute
)

// isHome reports whether a pair is known to get its ticks on the partition of own alone.
func (c *statusCache) isHome(own *PairStatus) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.loaded && !slices.ContainsFunc(c.pairs[own.Pair], func(other cachedStatus) bool {
		return other.partition != own.Partition && !hasMoved(new(other.status().PairStatus), own)
	})
}

// splitPairs counts the pairs that have lately had ticks on several partitions.
func (c *statusCache) splitPairs() (n int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for name := range c.split {
		recent := 0
		for _, s := range c.pairs[name] {
			if time.Since(s.status().Arrived) < splitMatters {
				recent++
			}
		}
		if recent > 1 {
			n++
		}
	}
	return n
}

func (c *statusCache) reportSplit(pair string, cached []cachedStatus) {
	statuses, partitions := make([]storedStatus, len(cached)), make([]int, len(cached))
	for i, s := range cached {
		statuses[i], partitions[i] = s.status(), s.partition
	}
	slices.Sort(partitions)
	ticks, _ := c.client.kafka.Known(c.client.config.Topics.Ticks)
	c.log.Warn("a pair is on more than one partition, and each sees only part of its ticks",
		zap.String("pair", pair), zap.Ints("partitions", partitions),
		zap.String("likely_cause", splitCause(pair, statuses, ticks.Partitions())))
}

// strayKey returns a record's key, cut short for a log, unless it is the pair's name.
func strayKey(key []byte, pair string) *string {
	if string(key) == pair {
		return nil
	}
	return new(string(key[:min(len(key), 100)]))
}

// splitCause says why a pair seems to be on several of a topic's n partitions.
func splitCause(pair string, statuses []storedStatus, n int) string {
	slices.SortStableFunc(statuses, func(a, b storedStatus) int { return a.Arrived.Compare(b.Arrived) })
	older, newer := statuses[0].Partition, statuses[len(statuses)-1].Partition
	if n > 0 && slices.ContainsFunc(statuses, func(s storedStatus) bool { return s.Partition >= n }) {
		return "the topic was created again with fewer partitions, which moves keys; the pair's window starts again on its new partition"
	}
	fewest := slices.MinFunc(statuses, func(a, b storedStatus) int { return cmp.Compare(a.Status.Ticks, b.Status.Ticks) })
	if fewest.StrayKey != nil {
		return fmt.Sprintf("a tick on partition %d was not keyed by the pair's name: its key was %q; "+
			`drop that copy with "monitor retire PAIR --partition %[1]d"`, fewest.Partition, *fewest.StrayKey)
	}
	if slices.ContainsFunc(statuses, func(s storedStatus) bool { return s.StrayKey != nil }) {
		return "its ticks do not all have the same key; key every tick by the pair's name"
	}
	java, librdkafka := kafka.Partitioners([]byte(pair), max(n, 1))
	if len(statuses) == 2 && min(older, newer) == min(java, librdkafka) && max(older, newer) == max(java, librdkafka) {
		return "producers use different partitioners: set partitioner=murmur2_random in those built on librdkafka, such as kcat"
	}
	for fewer := n - 1; fewer > 0 && len(statuses) == 2; fewer-- {
		oldJava, oldLibrdkafka := kafka.Partitioners([]byte(pair), fewer)
		if older == oldJava && newer == java || older == oldLibrdkafka && newer == librdkafka {
			return "partitions were added to the topic, which moves keys; the pair's window starts again on its new partition"
		}
	}
	return "its ticks are not keyed by the pair's name, or producers choose partitions in different ways"
}
