package stream

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"strconv"
	"sync"

	"cotail/internal/kafka"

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

// all returns the statuses of every pair.
func (c *statusCache) all() map[string][]cachedStatus {
	c.mu.Lock()
	defer c.mu.Unlock()
	return maps.Clone(c.pairs)
}

// of returns a pair's statuses.
func (c *statusCache) of(pair string) []cachedStatus {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.pairs[pair]
}

// ifSplit returns a pair's statuses if there are several, which spares decoding
// those of all other pairs.
func (c *statusCache) ifSplit(pair string) []cachedStatus {
	if statuses := c.of(pair); len(statuses) > 1 {
		return statuses
	}
	return nil
}
