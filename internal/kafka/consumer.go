package kafka

import (
	"context"
	"maps"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

const (
	fetchWait = 250 * time.Millisecond
	// One fetch is shared out among the partitions. These are compressed bytes,
	// and decoded records take some fifteen times as much memory.
	fetchBytes          = 1 << 20
	leastPartitionBytes = 16 << 10
	// How long all wait for a reader that has not taken its records, before its
	// partition is paused. Pausing costs a fetch that is thrown away.
	pauseAfter = 250 * time.Millisecond
	// Readers tend to start together, and each start means a new kgo client.
	gatherReaders = 5 * time.Millisecond
)

// A Consumer fetches for any number of readers, with one request at a time to each
// broker. No two of them may read the same partition. It holds connections only
// while it has readers that are open.
type Consumer struct {
	client *Client
	pace   time.Duration // the pause after a fetch that is not full

	mu            sync.Mutex
	subscriptions map[TopicPartition]*subscription
	restart       func() // ends the present session; nil when none is running
}

// NewConsumer returns a Consumer with no readers.
func (c *Client) NewConsumer() *Consumer {
	return &Consumer{client: c, subscriptions: make(map[TopicPartition]*subscription)}
}

func (c *Consumer) subscribe(s *subscription) {
	c.client.ends.add(s)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.subscriptions[s.TopicPartition] = s
	if c.restart != nil {
		c.restart()
		return
	}
	c.restart = func() {}
	c.client.background.Go(c.run)
}

func (c *Consumer) unsubscribe(s *subscription) {
	c.client.ends.remove(s)
	s.close()
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.subscriptions[s.TopicPartition] == s {
		delete(c.subscriptions, s.TopicPartition)
	}
	if len(c.subscriptions) == 0 && c.restart != nil {
		c.restart()
	}
}

// run starts a new session whenever a reader starts or moves. That happens
// seldom, and leaves kgo nothing to remember of a topic that was recreated.
func (c *Consumer) run() {
	for Sleep(c.client.open, gatherReaders) {
		ctx, cancel := context.WithCancel(c.client.open)
		subscriptions := c.beginSession(cancel)
		if len(subscriptions) == 0 {
			cancel()
			return
		}
		c.session(ctx, subscriptions)
		<-ctx.Done()
	}
}

func (c *Consumer) beginSession(end func()) map[TopicPartition]*subscription {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.restart = end
	if len(c.subscriptions) == 0 {
		c.restart = nil
	}
	return maps.Clone(c.subscriptions)
}

// session passes fetches to the subscriptions until ctx ends.
func (c *Consumer) session(ctx context.Context, subscriptions map[TopicPartition]*subscription) {
	partitionBytes := max(fetchBytes/len(subscriptions), leastPartitionBytes)
	client, err := c.connect(subscriptions, partitionBytes)
	if err != nil {
		for _, s := range subscriptions {
			s.fail(err)
		}
		return
	}
	// Closing may wait for a broker, and the next session need not.
	defer c.client.background.Go(client.Close)

	for ctx.Err() == nil {
		var full []*subscription
		for _, fetch := range client.PollFetches(ctx) {
			for _, topic := range fetch.Topics {
				for _, part := range topic.Partitions {
					s := subscriptions[TopicPartition{topic.Topic, int(part.Partition)}]
					if s != nil && !s.deliver(topicID(topic.TopicID), part, partitionBytes) {
						full = append(full, s)
					}
				}
			}
		}
		pauseUnread(ctx, client, full)
		if c.pace > 0 && len(full) == 0 {
			Sleep(ctx, c.pace)
		}
	}
}

func (c *Consumer) connect(subscriptions map[TopicPartition]*subscription, partitionBytes int) (*kgo.Client, error) {
	starts := make(map[string]map[int32]kgo.Offset)
	for _, s := range subscriptions {
		if starts[s.Topic] == nil {
			starts[s.Topic] = make(map[int32]kgo.Offset)
		}
		starts[s.Topic][int32(s.Partition)] = kgo.NoResetOffset().At(s.next).WithEpoch(s.epoch.number())
	}
	return c.client.newKgo(
		kgo.ConsumePartitions(starts),
		kgo.ConsumeResetOffset(kgo.NoResetOffset()), // the reader decides, and reports it
		kgo.FetchIsolationLevel(kgo.ReadCommitted()),
		kgo.KeepControlRecords(), // else a log that ends in one would never seem read
		kgo.WithPools(recordPool{}),
		kgo.FetchMaxWait(fetchWait),
		kgo.FetchMaxBytes(fetchBytes),
		kgo.FetchMaxPartitionBytes(int32(partitionBytes)),
	)
}

// pauseUnread waits a little for readers to take what they were given, and stops
// fetching for those that do not.
func pauseUnread(ctx context.Context, client *kgo.Client, full []*subscription) {
	if len(full) == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, pauseAfter)
	defer cancel()
	for _, s := range full {
		s.awaitTaken(ctx)
		s.pauseIfUnread(client)
	}
}
