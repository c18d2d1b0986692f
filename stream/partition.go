package stream

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"cotail/internal/kafka"
	"cotail/internal/kafka/checkpoint"
	"cotail/internal/kafka/command"
)

// A partition is one of the tick topic's, with its pairs. One goroutine runs it.
type partition struct {
	monitor  *Monitor
	id       int
	log      *zap.Logger
	settings *settingsFunc // the monitor's, as of the last reload

	ticks  kafka.Reader
	epoch  int64               // see checkpoint.Position
	resets []kafka.OffsetReset // of the last poll

	output                                *kafka.Producer
	estimates, alerts, rejected, statuses *kafka.Queue
	unacknowledged                        counters
	executed                              *command.Result // yet to be recorded
	scratch                               []byte

	checkpoints          *checkpoint.Writer
	saved                checkpoint.Position
	mustSave             bool // the state has changed, though the position may not have
	mustSaveSpare        bool // a pair was forgotten, and the older checkpoint still holds it
	revisions            int64
	mustCommit           bool
	nextSave, nextCommit time.Time

	changed    []*pair // since their status was published
	nextStatus time.Time

	restored       atomic.Bool
	stoppedCleanly bool // its last run ended with nothing unwritten, so another may carry on

	mu      sync.Mutex // held to change what follows, and by other goroutines to read it
	pairs   map[string]*pair
	resetAt map[string]time.Time // when an operator last reset or retired a pair
	stats   PartitionStats
}

func newPartition(m *Monitor, id int) *partition {
	p := &partition{
		monitor: m, id: id, log: m.log.With(zap.Int("partition", id)), settings: m.settings.Load(),
		output: m.client.kafka.NewProducer(),
		stats:  PartitionStats{Partition: id},
	}
	p.ticks = kafka.Reader{
		Client: m.client.kafka, Consumer: m.consumer, Topic: m.client.config.Topics.Ticks, Partition: id, ReportGaps: true,
	}
	p.ticks.OnReset = func(reset kafka.OffsetReset) { p.resets = append(p.resets, reset) }
	return p
}

// run processes ticks until ctx ends, and then leaves a checkpoint.
func (p *partition) run(ctx context.Context, a *kafka.Assignment) error {
	p.stoppedCleanly = false
	if !p.restored.Load() {
		if err := p.restore(ctx, a.Committed[p.id]); err != nil {
			return err
		}
		p.restored.Store(true)
	}
	defer p.ticks.Close()
	writing, release := p.monitor.client.kafka.WithGracePeriod(ctx)
	defer release()

	err := p.consume(ctx, writing, a)
	if errors.Is(err, context.Canceled) {
		p.log.Warn("stopped without a last checkpoint; the ticks since the one before will be read again")
		return nil
	}
	p.stoppedCleanly = err == nil
	return err
}

func (p *partition) consume(reading, writing context.Context, a *kafka.Assignment) error {
	for last := false; !last; {
		before := p.position()
		records := p.poll(reading, a)
		last = reading.Err() != nil
		if err := p.reload(writing, before); err != nil {
			return err
		}

		// Nothing more is read until Kafka has the output, which bounds memory.
		for len(records) > 0 {
			records = p.stepUntilFull(records)
			if err := p.flush(writing); err != nil {
				return err
			}
		}
		p.recordProgress()

		now := time.Now()
		if last || now.After(p.nextStatus) {
			if err := p.publishStatus(writing); err != nil {
				return err
			}
		}
		if p.needsCheckpoint() && (last || p.mustSave || now.After(p.nextSave)) {
			if err := p.checkpoint(writing, p.position()); err != nil {
				return err
			}
		}
		if p.mustCommit && now.After(p.nextCommit) {
			if err := p.commit(writing, a); err != nil {
				return err
			}
		}
	}
	return nil
}

// stepUntilFull takes records until their output is due to be written, and
// returns the rest.
func (p *partition) stepUntilFull(records []kafka.Record) []kafka.Record {
	p.mu.Lock()
	defer p.mu.Unlock()
	for i := range records {
		p.step(&records[i])
		if p.output.Full() || p.executed != nil {
			return records[i+1:]
		}
	}
	return nil
}

func (p *partition) flush(ctx context.Context) error {
	if err := p.output.Flush(ctx); err != nil {
		return err
	}
	p.monitor.count(&p.unacknowledged)
	return p.recordResult(ctx)
}

func (p *partition) recordProgress() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stats.Offset = max(p.ticks.Offset, 0)
	p.stats.Lag = max(p.ticks.Written-p.stats.Offset, 0)
	p.stats.Unsaved = max(p.ticks.Offset-p.saved.Offset, 0)
	p.stats.CaughtUp = p.ticks.CaughtUp
}
