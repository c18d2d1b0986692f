package kafka

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// A metadata request is how an outage is noticed, so it is given little time.
const metadataTimeout = 5 * time.Second

// ErrNoTopic means that a topic does not exist.
var ErrNoTopic = errors.New("the topic does not exist")

// A Topic is what the cluster last said of one.
type Topic struct {
	// ID changes when the topic is deleted and created again. It is empty on
	// brokers before Kafka 2.8.
	ID      string
	uuid    [16]byte
	leaders []int32
}

// Partitions returns how many the topic has: 0 if it does not exist.
func (t Topic) Partitions() int { return len(t.leaders) }

func (t Topic) leader(partition int) (int32, error) {
	switch {
	case partition >= len(t.leaders):
		return 0, fmt.Errorf("partition %d does not exist", partition)
	case t.leaders[partition] < 0:
		return 0, fmt.Errorf("partition %d has no leader", partition)
	}
	return t.leaders[partition], nil
}

// Describe asks the cluster, once, which of the client's topics exist.
func (c *Client) Describe(ctx context.Context) (map[string]Topic, error) {
	ctx, cancel := context.WithTimeout(ctx, metadataTimeout)
	defer cancel()
	req := &kmsg.MetadataRequest{Version: 12}
	for _, name := range c.opts.Topics.all() {
		req.Topics = append(req.Topics, kmsg.MetadataRequestTopic{Topic: &name})
	}
	resp, err := call[*kmsg.MetadataResponse](ctx, c, anyBroker, req, nil)
	if err != nil {
		return nil, err
	}
	c.reached.Store(true)
	topics := make(map[string]Topic)
	for _, t := range resp.Topics {
		if t.Topic == nil || len(t.Partitions) == 0 {
			continue // missing, or hidden from this user; creating it will tell which
		}
		topic := Topic{uuid: t.TopicID, leaders: make([]int32, len(t.Partitions))}
		if t.TopicID != [16]byte{} {
			topic.ID = hex.EncodeToString(t.TopicID[:])
		}
		for _, p := range t.Partitions {
			if p.Partition < 0 || int(p.Partition) >= len(t.Partitions) {
				return nil, errIncompleteAnswer
			}
			topic.leaders[p.Partition] = p.Leader
		}
		topics[*t.Topic] = topic
	}
	c.mu.Lock()
	c.topics = topics
	c.mu.Unlock()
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
	c.mu.Lock()
	defer c.mu.Unlock()
	topic, ok := c.topics[name]
	return topic, ok
}

func (c *Client) lookUp(ctx context.Context, name string) (Topic, error) {
	topic, ok := c.Known(name)
	if ok {
		return topic, nil
	}
	topics, err := c.Describe(ctx)
	if err != nil {
		return Topic{}, err
	}
	if topic, ok = topics[name]; !ok {
		return Topic{}, ErrNoTopic
	}
	return topic, nil
}

func (c *Client) forgetTopics() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.topics, c.versions = nil, nil // a broker that comes back may be another release
}

// A TopicSpec describes a topic to create.
type TopicSpec struct {
	Name        string
	Partitions  int
	Replication int // 0 is the broker's default
	Configs     map[string]string
}

// Create makes a topic, and reports false if it was there already.
func (c *Client) Create(ctx context.Context, spec TopicSpec) (bool, error) {
	topic := kafkago.TopicConfig{Topic: spec.Name, NumPartitions: spec.Partitions, ReplicationFactor: -1}
	if spec.Replication > 0 {
		topic.ReplicationFactor = spec.Replication
	}
	for name, value := range spec.Configs {
		topic.ConfigEntries = append(topic.ConfigEntries, kafkago.ConfigEntry{ConfigName: name, ConfigValue: value})
	}
	resp, err := c.admin().CreateTopics(ctx, &kafkago.CreateTopicsRequest{Topics: []kafkago.TopicConfig{topic}})
	if err != nil {
		return false, err
	}
	err = resp.Errors[spec.Name]
	switch code, _ := errors.AsType[kafkago.Error](err); code {
	case 0, kafkago.TopicAlreadyExists:
		return code == 0, nil
	case kafkago.InvalidTopic, kafkago.InvalidPartitionNumber, kafkago.InvalidReplicationFactor,
		kafkago.InvalidConfiguration, kafkago.PolicyViolation:
		return false, Permanent(fmt.Errorf("creating the topic %s: %w; correct the kafka section, or create it yourself", spec.Name, err))
	}
	return false, fmt.Errorf("creating the topic %s: %w", spec.Name, err)
}

// Configs returns the settings in force on a topic.
func (c *Client) Configs(ctx context.Context, topic string) (map[string]string, error) {
	resp, err := call[*kmsg.DescribeConfigsResponse](ctx, c, anyBroker, &kmsg.DescribeConfigsRequest{
		Version:   4,
		Resources: []kmsg.DescribeConfigsRequestResource{{ResourceType: kmsg.ConfigResourceTypeTopic, ResourceName: topic}},
	}, nil)
	if err != nil {
		return nil, err
	}
	if len(resp.Resources) != 1 {
		return nil, errIncompleteAnswer
	}
	configs := make(map[string]string)
	for _, entry := range resp.Resources[0].Configs {
		if entry.Value != nil {
			configs[entry.Name] = *entry.Value
		}
	}
	return configs, codeError(resp.Resources[0].ErrorCode)
}

func (c *Client) admin() *kafkago.Client {
	return &kafkago.Client{Addr: c.addr, Transport: c.transport, Timeout: requestTimeout}
}
