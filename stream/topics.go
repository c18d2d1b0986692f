package stream

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"go.uber.org/zap"

	"cotail/internal/kafka"
)

// Whoever deletes the tick topic probably means to create it again, their way.
const tickTopicGrace = 30 * time.Second

// CreateTopics creates those that are missing. It gives up at once if the
// brokers refuse the credentials, and its error then or when ctx ends says why
// it could not succeed.
func (c *Client) CreateTopics(ctx context.Context) error {
	return c.kafka.Reach(ctx, func() error {
		existing, err := c.kafka.Describe(ctx)
		if err != nil {
			return err
		}
		return c.createMissing(ctx, existing, c.config.Partitions)
	})
}

func (c *Client) brokers() string { return strings.Join(c.config.Brokers, ",") }

func (c *Client) createMissing(ctx context.Context, existing map[string]kafka.Topic, partitions int) error {
	names := c.config.Topics
	partitions = cmp.Or(existing[names.Ticks].Partitions(), partitions)
	for _, spec := range kafka.Topics(names).Specs(partitions, c.config.Replication) {
		if _, ok := existing[spec.Name]; ok {
			continue
		}
		created, err := c.kafka.Create(ctx, spec)
		if err != nil {
			return err
		}
		if created {
			c.log.Info("created a topic", zap.String("topic", spec.Name), zap.Int("partitions", spec.Partitions))
		}
	}
	return nil
}

// checkStateTopic refuses a state topic that would lose checkpoints.
func (c *Client) checkStateTopic(ctx context.Context) error {
	name := c.config.Topics.State
	var configs map[string]string
	err := c.kafka.Retry(ctx, "reading the settings of "+name, func() (err error) {
		if configs, err = c.kafka.Configs(ctx, name); kafka.Refused(err) {
			return kafka.Permanent(err)
		}
		return err
	})
	if kafka.Refused(err) {
		c.log.Warn("cannot check that the state topic keeps checkpoints: allow this user DescribeConfigs on it",
			zap.String("topic", name))
		return nil
	} else if err != nil {
		return err
	}

	policy := configs["cleanup.policy"]
	if limit, deletes := kafka.DeletesRecords(configs); deletes {
		return fmt.Errorf("the state topic %s would delete checkpoints, as it has cleanup.policy=%s and %s=%s: "+
			"set cleanup.policy=compact on it", name, policy, limit, configs[limit])
	}
	if !strings.Contains(policy, "compact") {
		c.log.Warn("the state topic will grow for ever: set cleanup.policy=compact on it", zap.String("topic", name))
	}
	return nil
}

// watchTopics creates again the topics that vanish. Since it is always asking,
// it is also what notices an outage while no ticks arrive.
func (c *Client) watchTopics(ctx context.Context) error {
	names := c.config.Topics
	state, _ := c.kafka.Known(names.State)
	partitions := c.config.Partitions
	for kafka.Sleep(ctx, time.Second) {
		began := time.Now()
		err := c.kafka.Retry(ctx, "reaching "+c.brokers(), func() error {
			existing, err := c.kafka.Describe(ctx)
			if err != nil {
				began = time.Now()
				return err
			}
			ticks, hasTicks := existing[names.Ticks]
			partitions = cmp.Or(ticks.Partitions(), partitions) // another number would part pairs from their state
			if !hasTicks && len(existing) > 0 && time.Since(began) < tickTopicGrace {
				return cmp.Or(c.kafka.Denied(names.Ticks), fmt.Errorf("%s: %w", names.Ticks, kafka.ErrNoTopic))
			}
			return c.createMissing(ctx, existing, partitions)
		})
		if now, known := c.kafka.Known(names.State); err == nil && known && now.ID != state.ID {
			state, err = now, c.checkStateTopic(ctx)
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}
