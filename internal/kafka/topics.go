package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
	"go.uber.org/zap"
)

// Create makes a topic, and reports false if it was there already.
func (c *Client) Create(ctx context.Context, spec TopicSpec) (bool, error) {
	return c.create(ctx, spec, c.askToCreate)
}

// CheckCreate returns the error that Create would, and changes nothing.
func (c *Client) CheckCreate(ctx context.Context, spec TopicSpec) error {
	_, err := c.create(ctx, spec, c.askToValidate)
	return err
}

func (c *Client) create(ctx context.Context, spec TopicSpec, ask func(context.Context, TopicSpec) error) (bool, error) {
	// A user with no right on a topic is not told whether it exists.
	c.metadata.invalidate()
	if _, err := c.lookUp(ctx, spec.Name); !errors.Is(err, ErrNoTopic) {
		return false, err
	}
	err := ask(ctx, spec)
	if spec.Tuning != nil && hasCode(err, kerr.InvalidConfig, kerr.PolicyViolation, kerr.InvalidRequest) {
		c.log.Info("the brokers refuse some settings of a topic; trying without them",
			zap.String("topic", spec.Name), zap.Any("settings", spec.Tuning), zap.Error(err))
		spec.Tuning = nil
		err = ask(ctx, spec)
	}
	switch {
	case err == nil, hasCode(err, kerr.TopicAlreadyExists):
		return err == nil, nil
	case unauthorized(err):
		return false, &RightError{Kind: "missing topic", Name: spec.Name, Right: "create", cause: err}
	case hasCode(err, kerr.InvalidTopicException, kerr.InvalidPartitions, kerr.InvalidReplicationFactor,
		kerr.InvalidConfig, kerr.PolicyViolation):
		return false, Permanent(fmt.Errorf("creating the topic %s: %w; correct the kafka section, or create it yourself", spec.Name, err))
	}
	return false, fmt.Errorf("creating the topic %s: %w", spec.Name, err)
}

func (c *Client) askToCreate(ctx context.Context, spec TopicSpec) error {
	topic := kafkago.TopicConfig{Topic: spec.Name, NumPartitions: spec.Partitions, ReplicationFactor: cmp.Or(spec.Replication, -1)}
	for name, value := range spec.AllConfigs() {
		topic.ConfigEntries = append(topic.ConfigEntries, kafkago.ConfigEntry{ConfigName: name, ConfigValue: value})
	}
	relay, err := c.newRelay()
	if err != nil {
		return err
	}
	defer relay.close()
	transport := &kafkago.Transport{Dial: relay.dial, DialTimeout: c.opts.RequestTimeout, MetadataTopics: []string{spec.Name}}
	defer transport.CloseIdleConnections()

	admin := kafkago.Client{Addr: kafkago.TCP(relayAddress), Transport: transport, Timeout: c.opts.RequestTimeout}
	resp, err := admin.CreateTopics(ctx, &kafkago.CreateTopicsRequest{Topics: []kafkago.TopicConfig{topic}})
	if err != nil {
		return err
	}
	return resp.Errors[spec.Name]
}

// askToValidate does without kafka-go, which would wait for the topic to appear.
func (c *Client) askToValidate(ctx context.Context, spec TopicSpec) error {
	topic := kmsg.CreateTopicsRequestTopic{
		Topic: spec.Name, NumPartitions: int32(spec.Partitions), ReplicationFactor: int16(cmp.Or(spec.Replication, -1)),
	}
	for name, value := range spec.AllConfigs() {
		topic.Configs = append(topic.Configs, kmsg.CreateTopicsRequestTopicConfig{Name: name, Value: &value})
	}
	req := kmsg.NewPtrCreateTopicsRequest()
	req.Topics, req.ValidateOnly = []kmsg.CreateTopicsRequestTopic{topic}, true
	resp, err := route[*kmsg.CreateTopicsResponse](ctx, c, req)
	if err != nil {
		return err
	}
	if len(resp.Topics) != 1 {
		return errIncompleteAnswer
	}
	return kerr.ErrorForCode(resp.Topics[0].ErrorCode)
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
