package prices

import (
	"context"
	"fmt"

	"go.uber.org/zap"

	"cotail/internal/kafka"
)

// TopicSpecs returns the topics that only books need, as they are created.
func (c *Config) TopicSpecs() []kafka.TopicSpec {
	compacted := map[string]string{"cleanup.policy": "compact"}
	return []kafka.TopicSpec{
		{Name: c.Topics.Bars, Partitions: c.Partitions, Replication: c.Replication},
		{Name: c.Topics.Books, Partitions: 1, Replication: c.Replication},
		{Name: c.Topics.Positions, Partitions: 1, Replication: c.Replication, Configs: compacted},
	}
}

// createTopics creates those of the books' topics that are missing.
func (p *Pipeline) createTopics(ctx context.Context) error {
	for _, spec := range p.config.TopicSpecs() {
		if _, known := p.client.Known(spec.Name); known {
			continue
		}
		err := p.client.Retry(ctx, "creating "+spec.Name, func() error { return p.create(ctx, spec) })
		if err != nil {
			return fmt.Errorf("the books need the topic %s: %w", spec.Name, err)
		}
	}
	return nil
}

func (p *Pipeline) create(ctx context.Context, spec kafka.TopicSpec) error {
	if exists, err := p.client.Exists(ctx, spec.Name); exists || err != nil {
		return err
	}
	created, err := p.client.Create(ctx, spec)
	if created {
		p.log.Info("created a topic", zap.String("topic", spec.Name), zap.Int("partitions", spec.Partitions))
	}
	if kafka.Refused(err) {
		return kafka.Permanent(err)
	}
	return err
}
