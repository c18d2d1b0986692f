package stream

import (
	"bytes"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"sync"

	"cotail/internal/kafka"

	"go.uber.org/zap"
)

// A statusCache follows the status records of all instances.
type statusCache struct {
	client *Client
	log    *zap.Logger
	keys   kafka.StatusKeys

	mu     sync.Mutex
	pairs  map[string][]cachedStatus // one for each partition that has the pair; replaced, never changed
	split  map[string]bool           // pairs on several partitions, and whether that has been logged
	loaded bool                      // the records have been read to their end at least once
}

// A cachedStatus is a pair's last status on one partition.
type cachedStatus struct {
	partition int
	status    func() storedStatus // decodes when first asked, as most are replaced unread
}

func newCachedStatus(partition int, message []byte) cachedStatus {
	message = bytes.Clone(message)
	return cachedStatus{partition, sync.OnceValue(func() (status storedStatus) {
		if json.Unmarshal(message, &status) != nil {
			return storedStatus{}
		}
		return status
	})}
}

func newStatusCache(c *Client, log *zap.Logger) *statusCache {
	return &statusCache{
		client: c, log: log, pairs: make(map[string][]cachedStatus), split: make(map[string]bool),
		keys: c.kafka.StatusKeys(),
	}
}

func (c *statusCache) follow(ctx context.Context) error {
	reader := c.client.kafka.MetaReader()
	defer reader.Close()
	for {
		records, err := reader.Poll(ctx, kafka.PollWait)
		if err != nil {
			return err
		}
		for _, r := range records {
			if pair, partition, ok := c.keys.Parse(r.Key); ok {
				c.put(pair, partition, r.Value)
			}
		}
		c.finishBatch(reader.Offset >= reader.End)
	}
}

// put takes a pair's status on a partition, or nil if it was retired there.
func (c *statusCache) put(pair string, partition int, message []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	statuses := slices.DeleteFunc(slices.Clone(c.pairs[pair]), func(s cachedStatus) bool { return s.partition == partition })
	if message != nil {
		statuses = append(statuses, newCachedStatus(partition, message))
	}
	c.pairs[pair] = statuses
	if len(statuses) == 0 {
		delete(c.pairs, pair)
	}
	if len(statuses) < 2 {
		delete(c.split, pair)
	} else if _, known := c.split[pair]; !known {
		c.split[pair] = false
	}
}

// finishBatch reports new splits. It waits until all records have been read, since
// a later one may end a split.
func (c *statusCache) finishBatch(atEnd bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.loaded = c.loaded || atEnd
	for pair, reported := range c.split {
		if c.loaded && !reported {
			c.split[pair] = true
			c.reportSplit(pair, c.pairs[pair])
		}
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
