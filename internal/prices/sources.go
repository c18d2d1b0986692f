package prices

import (
	"context"
	"maps"
	"slices"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"cotail/internal/kafka"
	"cotail/internal/prices/health"
)

const findTopicsEvery = time.Second

// sourceTopics is the topics that exist and that some book reads.
type sourceTopics struct {
	names      []string // in order
	partitions map[string]int
}

// sourceOf returns the index of the source that reads a topic, or -1.
func (p *Pipeline) sourceOf(topic string) int {
	own, pairs := p.config.Topics, p.client.Topics()
	if slices.Contains([]string{own.Bars, own.Books, own.Positions, pairs.Ticks, pairs.Estimates, pairs.Alerts, pairs.Rejected, pairs.State}, topic) {
		return -1
	}
	return slices.IndexFunc(p.config.Sources, func(s Source) bool { return s.Matches(topic) })
}

func (p *Pipeline) isRead(topic string) bool {
	return p.sourceOf(topic) >= 0 && slices.ContainsFunc(p.config.Books, func(b Book) bool { return b.Reads(topic) })
}

// findTopics asks the cluster which topics there are to read.
func (p *Pipeline) findTopics(ctx context.Context) (*sourceTopics, error) {
	matching, err := p.client.Matching(ctx, p.isRead)
	if err != nil {
		return nil, err
	}
	found := &sourceTopics{names: slices.Sorted(maps.Keys(matching)), partitions: make(map[string]int)}
	for name, topic := range matching {
		found.partitions[name] = topic.Partitions()
	}
	if known := p.topics.Load(); known != nil && maps.Equal(known.partitions, found.partitions) {
		return known, nil
	}
	p.topics.Store(found)
	return found, nil
}

// inputsOf returns the partitions that a book reads, by their names.
func (t *sourceTopics) inputsOf(b *Book) map[string]kafka.TopicPartition {
	inputs := make(map[string]kafka.TopicPartition)
	for _, topic := range t.names {
		if !b.Reads(topic) {
			continue
		}
		for id := range t.partitions[topic] {
			inputs[health.InputName(topic, id)] = kafka.TopicPartition{Topic: topic, Partition: id}
		}
	}
	return inputs
}

// inputNames returns the names of a book's inputs, in order.
func (t *sourceTopics) inputNames(b *Book) []string { return slices.Sorted(maps.Keys(t.inputsOf(b))) }

// readSources runs the first stage, and starts it again whenever a topic comes or goes.
func (p *Pipeline) readSources(ctx context.Context) error {
	for {
		topics, err := p.findTopics(ctx)
		if err != nil {
			return err
		}
		if err := p.readUntilChanged(ctx, topics.names); err != nil {
			return err
		}
	}
}

func (p *Pipeline) readUntilChanged(ctx context.Context, names []string) error {
	tasks, running := errgroup.WithContext(ctx)
	reading, stopReading := context.WithCancel(running)
	defer stopReading()
	tasks.Go(func() error {
		defer stopReading()
		return p.awaitOtherTopics(running, names)
	})
	if len(names) > 0 {
		p.log.Info("reading prices", zap.Strings("topics", names[:min(len(names), 10)]), zap.Int("count", len(names)))
		tasks.Go(func() error {
			if err := p.inputs.Run(reading, names); reading.Err() == nil {
				return err
			}
			return nil
		})
	}
	return tasks.Wait()
}

func (p *Pipeline) awaitOtherTopics(ctx context.Context, known []string) error {
	for kafka.Sleep(ctx, findTopicsEvery) {
		topics, err := p.findTopics(ctx)
		if err != nil || !slices.Equal(topics.names, known) {
			return err
		}
		if err := p.createTopics(ctx); err != nil {
			return err
		}
	}
	return ctx.Err()
}
