package stream

import (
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
		return other.partition != own.Partition &&
			(own.Status.Ticks < movedAfterTicks || own.Arrived.Sub(other.status().Arrived) < movedAfter)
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

func (c *statusCache) reportSplit(name string, seen []cachedStatus) {
	partitions := make([]int, len(seen))
	for i, s := range seen {
		partitions[i] = s.partition
	}
	slices.Sort(partitions)
	ticks, _ := c.client.kafka.Known(c.client.config.Topics.Ticks)
	c.log.Warn("a pair is on more than one partition, and each sees only part of its ticks",
		zap.String("pair", name), zap.Ints("partitions", partitions),
		zap.String("likely_cause", splitCause(name, partitions, ticks.Partitions())))
}

// splitCause guesses why a pair is on several of a topic's n partitions.
func splitCause(pair string, partitions []int, n int) string {
	if n > 0 && slices.Max(partitions) >= n {
		return "the topic was created again with fewer partitions, which moves keys; the pair's window starts again on its new partition"
	}
	both := func(a, b int) bool { return a != b && slices.Contains(partitions, a) && slices.Contains(partitions, b) }
	java, librdkafka := kafka.Partitioners([]byte(pair), max(n, 1))
	if len(partitions) == 2 && both(java, librdkafka) {
		return "producers use different partitioners: set partitioner=murmur2_random in those built on librdkafka, such as kcat"
	}
	for fewer := n - 1; fewer > 0 && len(partitions) == 2; fewer-- {
		if oldJava, oldLibrdkafka := kafka.Partitioners([]byte(pair), fewer); both(oldJava, java) || both(oldLibrdkafka, librdkafka) {
			return "partitions were added to the topic, which moves keys; the pair's window starts again on its new partition"
		}
	}
	return "its ticks are not keyed by the pair's name, or producers choose partitions in different ways"
}
