package stream

import (
	"bytes"
	"cmp"
	"context"
	"cotail/internal/kafka"
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"sync"

	"go.uber.org/zap"
)

// A statusCache follows the status records of all instances. Their keys are
// status/GROUP/TOPIC/PARTITION/PAIR.
type statusCache struct {
	client *Client
	log    *zap.Logger
	prefix []byte

	mu     sync.Mutex
	pairs  map[string][]cachedStatus // one for each partition that has the pair; replaced, never changed
	split  map[string]bool
	loaded bool // the records have been read to their end at least once
}

// A cachedStatus is a pair's last status on one partition.
type cachedStatus struct {
	partition int
	status    func() PairStatus // decodes when first asked, as most are replaced unread
}

func newCachedStatus(partition int, message []byte) cachedStatus {
	message = bytes.Clone(message)
	return cachedStatus{partition, sync.OnceValue(func() (status PairStatus) {
		if json.Unmarshal(message, &status) != nil {
			return PairStatus{}
		}
		return status
	})}
}

func newStatusCache(c *Client, log *zap.Logger) *statusCache {
	return &statusCache{
		client: c, log: log, pairs: make(map[string][]cachedStatus), split: make(map[string]bool),
		prefix: fmt.Appendf(nil, "status/%s/%s/", url.PathEscape(c.config.Group), c.config.Topics.Ticks),
	}
}

func (c *statusCache) follow(ctx context.Context) error {
	reader := c.client.kafka.MetaReader()
	for {
		records, err := reader.Poll(ctx, kafka.PollWait)
		if err != nil {
			return err
		}
		for _, r := range records {
			rest, ours := bytes.CutPrefix(r.Key, c.prefix)
			number, name, _ := bytes.Cut(rest, []byte("/"))
			if partition, err := strconv.Atoi(string(number)); ours && err == nil {
				c.put(string(name), partition, r.Value)
			}
		}
		c.mu.Lock()
		c.loaded = c.loaded || reader.Offset >= reader.End
		c.mu.Unlock()
	}
}

func (c *statusCache) put(name string, partition int, message []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	seen := []cachedStatus{newCachedStatus(partition, message)}
	for _, other := range c.pairs[name] {
		if other.partition != partition {
			seen = append(seen, other)
		}
	}
	c.pairs[name] = seen
	if len(seen) > 1 && !c.split[name] {
		c.split[name] = true
		c.reportSplit(name, seen)
	}
}

// latest returns the status from the partition that had the pair's last tick.
func latest(seen []cachedStatus) PairStatus {
	return slices.MaxFunc(seen, func(a, b cachedStatus) int { return a.status().Arrived.Compare(b.status().Arrived) }).status()
}

// Pairs returns the status of every pair of the group by name, whichever instance
// owns it. It is a second or so behind, and more with thousands of pairs.
func (m *Monitor) Pairs() []PairStatus {
	m.statuses.mu.Lock()
	pairs := slices.Collect(maps.Values(m.statuses.pairs))
	m.statuses.mu.Unlock()

	all := make([]PairStatus, 0, len(pairs))
	for _, seen := range pairs {
		if status := latest(seen); status.Pair != "" {
			all = append(all, status)
		}
	}
	slices.SortFunc(all, func(a, b PairStatus) int { return cmp.Compare(a.Pair, b.Pair) })
	return all
}
