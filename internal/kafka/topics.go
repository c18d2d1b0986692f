package kafka

import (
	"context"
	"errors"
	"fmt"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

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
	admin, release, err := c.newAdmin(spec.Name)
	if err != nil {
		return false, err
	}
	defer release()
	resp, err := admin.CreateTopics(ctx, &kafkago.CreateTopicsRequest{Topics: []kafkago.TopicConfig{topic}})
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
	resp, err := askAny[*kmsg.DescribeConfigsResponse](ctx, c, func() kmsg.Request {
		resource := kmsg.DescribeConfigsRequestResource{ResourceType: kmsg.ConfigResourceTypeTopic, ResourceName: topic}
		return &kmsg.DescribeConfigsRequest{Resources: []kmsg.DescribeConfigsRequestResource{resource}}
	})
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
	return configs, kerr.ErrorForCode(resp.Resources[0].ErrorCode)
}

// newAdmin returns a kafka-go client for one topic, which must be released.
func (c *Client) newAdmin(topic string) (admin *kafkago.Client, release func(), err error) {
	relay, err := c.newRelay()
	if err != nil {
		return nil, nil, err
	}
	transport := &kafkago.Transport{Dial: relay.dial, DialTimeout: c.opts.RequestTimeout, MetadataTopics: []string{topic}}
	admin = &kafkago.Client{Addr: kafkago.TCP(relayAddress), Transport: transport, Timeout: c.opts.RequestTimeout}
	return admin, func() {
		transport.CloseIdleConnections()
		relay.close()
	}, nil
}
