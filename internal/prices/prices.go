// Package prices turns live prices into the ticks of pairs and the estimates of
// books, in two stages that each scale by a consumer group.
//
// The owner of a source's partition decodes its messages into bars, and reports
// them to the bars topic (input.go). The owner of a book joins the reports into
// closed intervals, and writes the book's output and its pairs' ticks (join.go).
//
// Whatever else shapes a book is first written to the bars topic by its owner:
// which partitions to wait for, the positions, and each decision to close an
// interval without an idle partition. A recovery therefore repeats its output
// byte for byte. The logic itself, with no I/O or clock, is in package bars.
package prices

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"golang.org/x/sync/errgroup"

	"cotail/internal/kafka"
	"cotail/internal/prices/stage"
)

// A Pipeline is one instance's part in both stages.
type Pipeline struct {
	config     Config
	client     *kafka.Client
	log        *zap.Logger
	sampledLog *zap.Logger // for what may happen on every message

	inputs, joins stage.Stage
	topics        atomic.Pointer[sourceTopics] // nil until they are known
	positions     positionsTable
	reached       reachedTable
	statuses      statusStore
}

// New returns a pipeline for a config that has at least one source and one book.
func New(config Config, client *kafka.Client, log *zap.Logger) *Pipeline {
	p := &Pipeline{config: config, client: client, log: log}
	p.sampledLog = log.WithOptions(zap.WrapCore(func(core zapcore.Core) zapcore.Core {
		return zapcore.NewSamplerWithOptions(core, time.Minute, 5, 0)
	}))
	p.initStage(&p.inputs, InputGroup(config.Group), p.newInput)
	p.initStage(&p.joins, BookGroup(config.Group), p.newJoin)
	return p
}

// InputGroup returns the consumer group that reads the sources.
func InputGroup(group string) string { return group + ".prices" }

// BookGroup returns the consumer group that reads the bars topic.
func BookGroup(group string) string { return group + ".books" }

func (p *Pipeline) initStage(s *stage.Stage, group string, newProcessor func(kafka.TopicPartition) stage.Processor) {
	s.Client, s.Group, s.Log, s.NewProcessor = p.client, group, p.log, newProcessor
	s.SessionTimeout, s.CheckpointEvery = p.config.SessionTimeout, p.config.CheckpointEvery
}

// Run creates the books' topics and processes prices until ctx ends. It then writes
// a last checkpoint and returns nil. The pairs' topics must exist. An outage is
// waited out; an error is something that an operator has to fix.
func (p *Pipeline) Run(ctx context.Context) error {
	if err := p.run(ctx); ctx.Err() == nil {
		return err
	}
	return nil
}

func (p *Pipeline) run(ctx context.Context) error {
	if err := p.createTopics(ctx); err != nil {
		return err
	}
	tasks, ctx := errgroup.WithContext(ctx)
	tasks.Go(func() error { return p.readSources(ctx) })
	tasks.Go(func() error { return p.joins.Run(ctx, []string{p.config.Topics.Bars}) })
	tasks.Go(func() error { return p.followPositions(ctx) })
	tasks.Go(func() error { return p.client.Watch(ctx, reachedSpace, p.reached.update) })
	tasks.Go(func() error { return p.client.Watch(ctx, statusSpace, p.statuses.update) })
	tasks.Go(func() error { return p.publishStatuses(ctx) })
	tasks.Go(func() error { return p.logProblems(ctx) })
	return tasks.Wait()
}

// Ready returns nil while the pipeline is processing prices, or else why it is not.
// A source that has no topic yet does not count against it.
func (p *Pipeline) Ready() error {
	topics := p.topics.Load()
	switch {
	case topics == nil:
		return errors.New("looking for the topics of prices")
	case len(topics.names) > 0 && !p.inputs.Ready():
		return errors.New("joining the consumer group that reads prices")
	case !p.joins.Ready():
		return errors.New("joining the consumer group that runs books")
	}
	if waiting := p.statuses.waiting(); waiting != "" {
		return errors.New(waiting)
	}
	return nil
}
