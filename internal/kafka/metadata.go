package kafka

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
	"golang.org/x/sync/singleflight"
)

const (
	watchEvery = time.Second
	// A metadata request is how an outage is noticed, so once connected it is
	// given little time.
	metadataTimeout = 2 * time.Second
)

// ErrNoTopic means that a topic does not exist.
var ErrNoTopic = errors.New("the topic does not exist")

// A Topic is what the cluster last said of one.
type Topic struct {
	// ID changes when the topic is deleted and created again. It is empty on
	// brokers before Kafka 2.8.
	ID      string
	uuid    [16]byte
	leaders []string // addresses; empty where there is no leader
}

// Partitions returns how many the topic has: 0 if it does not exist.
func (t Topic) Partitions() int { return len(t.leaders) }

func (t Topic) leader(partition int) (address string, err error) {
	switch {
	case partition >= len(t.leaders):
		return "", fmt.Errorf("partition %d does not exist", partition)
	case t.leaders[partition] == "":
		return "", fmt.Errorf("partition %d has no leader", partition)
	}
	return t.leaders[partition], nil
}

func topicID(uuid [16]byte) string {
	if uuid == [16]byte{} {
		return ""
	}
	return hex.EncodeToString(uuid[:])
}

// A metadataCache holds the latest description of the topics in use.
type metadataCache struct {
	refresh singleflight.Group

	mu     sync.Mutex
	wanted []string // the service's own topics, and any other that was asked for
	asked  time.Time
	stale  bool // an operation has failed since
	topics map[string]Topic
	denied map[string]bool // hidden from this user, whether or not they exist
}

// want adds topics to those that Describe asks for.
func (m *metadataCache) want(names ...string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, name := range names {
		if !slices.Contains(m.wanted, name) {
			m.wanted = append(m.wanted, name)
		}
	}
}

func (m *metadataCache) invalidate() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.stale = true
}

// Describe asks the cluster, once, which of the topics in use exist. Those are the
// service's own, and any other that this client has been asked about.
func (c *Client) Describe(ctx context.Context) (map[string]Topic, error) {
	m := &c.metadata
	m.mu.Lock()
	names, asked := slices.Clone(m.wanted), time.Now()
	m.mu.Unlock()

	resp, err := c.askMetadata(ctx, func() kmsg.Request { return metadataRequest(names) })
	if err != nil {
		return nil, err
	}
	c.reached.Store(true)
	c.watching.Do(c.watch)
	brokers, topics, denied := readMetadata(resp)

	m.mu.Lock()
	defer m.mu.Unlock()
	if asked.After(m.asked) {
		c.updateBrokers(brokers, demoted(m.topics, topics))
		m.asked, m.stale, m.topics, m.denied = asked, false, topics, denied
	}
	return topics, nil
}

func (c *Client) askMetadata(ctx context.Context, newRequest func() kmsg.Request) (*kmsg.MetadataResponse, error) {
	ctx, cancel := context.WithTimeout(ctx, c.opts.DialTimeout+metadataTimeout)
	defer cancel()
	resp, err := askAny[*kmsg.MetadataResponse](ctx, c, newRequest)
	if err != nil {
		return nil, err
	}
	if len(resp.Brokers) == 0 {
		return nil, errors.New("the broker is still starting")
	}
	return resp, kerr.ErrorForCode(resp.ErrorCode)
}

// metadataRequest asks for the brokers and the named topics, and creates none.
func metadataRequest(names []string) *kmsg.MetadataRequest {
	req := kmsg.NewPtrMetadataRequest()
	req.Topics = make([]kmsg.MetadataRequestTopic, len(names))
	for i := range names {
		req.Topics[i].Topic = &names[i]
	}
	return req
}

func readMetadata(resp *kmsg.MetadataResponse) (brokers []string, topics map[string]Topic, denied map[string]bool) {
	addresses := make(map[int32]string)
	for _, b := range resp.Brokers {
		addresses[b.NodeID] = net.JoinHostPort(b.Host, strconv.Itoa(int(b.Port)))
		brokers = append(brokers, addresses[b.NodeID])
	}
	topics, denied = make(map[string]Topic), make(map[string]bool)
	for _, t := range resp.Topics {
		switch {
		case t.Topic == nil:
		case t.ErrorCode == kerr.TopicAuthorizationFailed.Code:
			denied[*t.Topic] = true
		case len(t.Partitions) > 0:
			topic := Topic{ID: topicID(t.TopicID), uuid: t.TopicID, leaders: make([]string, len(t.Partitions))}
			for _, p := range t.Partitions {
				if p.Partition >= 0 && int(p.Partition) < len(topic.leaders) {
					topic.leaders[p.Partition] = addresses[p.Leader]
				}
			}
			topics[*t.Topic] = topic
		}
	}
	return brokers, topics, denied
}

// demoted returns the brokers that have stopped leading some partition.
func demoted(before, after map[string]Topic) (brokers []string) {
	for name, old := range before {
		now := after[name]
		for partition := range min(old.Partitions(), now.Partitions()) {
			leader := old.leaders[partition]
			if leader != now.leaders[partition] && !slices.Contains(brokers, leader) {
				brokers = append(brokers, leader)
			}
		}
	}
	return brokers
}

// Matching returns the cluster's topics whose names are accepted by match, of
// those that this user may see.
func (c *Client) Matching(ctx context.Context, match func(name string) bool) (topics map[string]Topic, err error) {
	err = c.Retry(ctx, "listing the topics", func() error {
		topics, err = c.ListMatching(ctx, match)
		return err
	})
	return topics, err
}

// Exists asks once whether a topic exists.
func (c *Client) Exists(ctx context.Context, topic string) (bool, error) {
	found, err := c.ListMatching(ctx, func(name string) bool { return name == topic })
	return len(found) > 0, err
}

// ListMatching is [Client.Matching] with a single attempt.
func (c *Client) ListMatching(ctx context.Context, match func(name string) bool) (map[string]Topic, error) {
	resp, err := c.askMetadata(ctx, func() kmsg.Request { return kmsg.NewPtrMetadataRequest() })
	if err != nil {
		return nil, err
	}
	_, topics, _ := readMetadata(resp)
	for name := range topics {
		if !match(name) {
			delete(topics, name)
		}
	}
	return topics, nil
}

// Topic returns what is known of a topic, and waits for it to exist.
func (c *Client) Topic(ctx context.Context, name string) (topic Topic, err error) {
	err = c.Retry(ctx, "looking up "+name, func() error {
		topic, err = c.lookUp(ctx, name)
		return err
	})
	return topic, err
}

// Known returns what is known of a topic without asking.
func (c *Client) Known(name string) (Topic, bool) {
	c.metadata.mu.Lock()
	defer c.metadata.mu.Unlock()
	topic, ok := c.metadata.topics[name]
	return topic, ok
}

// Denied returns an error if the cluster last refused to describe a topic.
func (c *Client) Denied(name string) error {
	c.metadata.mu.Lock()
	defer c.metadata.mu.Unlock()
	if c.metadata.denied[name] {
		return &RightError{Kind: "topic", Name: name, cause: kerr.TopicAuthorizationFailed}
	}
	return nil
}

func (c *Client) lookUp(ctx context.Context, name string) (Topic, error) {
	m := &c.metadata
	m.mu.Lock()
	topic, ok := m.topics[name]
	ok = ok && !m.stale
	m.mu.Unlock()
	if ok {
		return topic, nil
	}

	// After a failure every reader comes here at once, and one request serves them.
	m.want(name)
	shared := m.refresh.DoChan(name, func() (any, error) { return c.Describe(c.open) })
	select {
	case <-ctx.Done():
		return Topic{}, ctx.Err()
	case result := <-shared:
		if result.Err != nil {
			return Topic{}, result.Err
		}
		topic, ok = result.Val.(map[string]Topic)[name]
	}
	if ok {
		return topic, nil
	}
	if err := c.Denied(name); err != nil {
		return Topic{}, err
	}
	return Topic{}, ErrNoTopic
}
