package stream

import (
	"context"
	"errors"
	"maps"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"cotail/internal/engine"
	"cotail/internal/kafka"
)

// A Monitor is one instance of the service. It owns some partitions of the tick
// topic, and runs an engine for each pair on them.
type Monitor struct {
	client     *Client
	consumer   *kafka.Consumer // of the ticks
	settings   atomic.Pointer[settingsFunc]
	log        *zap.Logger
	sampledLog *zap.Logger // for what may happen on every tick or to every pair
	statuses   *statusCache

	// Reading checkpoints takes memory in proportion to the state, so only a
	// few do it at once.
	restoring, inspecting *semaphore.Weighted

	pairs atomic.Int64 // on all partitions

	mu         sync.Mutex
	partitions map[int]*partition
	assigned   bool // false between assignments
	totals     counters
}

// Settings are all that shapes a pair's output. They are the same type as
// [cotail.Settings]; start from [cotail.DefaultSettings].
type Settings = engine.Settings

// NewMonitor returns a monitor that takes each pair's settings from settings.
// It may call that from several goroutines at once.
func NewMonitor(c *Client, settings func(pair string) (Settings, error)) *Monitor {
	sampledLog := c.log.WithOptions(zap.WrapCore(func(core zapcore.Core) zapcore.Core {
		return zapcore.NewSamplerWithOptions(core, time.Minute, 20, 0)
	}))
	m := &Monitor{
		client: c, consumer: c.kafka.NewConsumer(), log: c.log, sampledLog: sampledLog, statuses: newStatusCache(c, sampledLog),
		restoring:  semaphore.NewWeighted(int64(min(runtime.GOMAXPROCS(0), 4))),
		inspecting: semaphore.NewWeighted(1),
		partitions: make(map[int]*partition),
	}
	m.Reload(settings)
	return m
}

// Run creates the topics that are missing and processes ticks until ctx ends.
// It then writes a last checkpoint and returns nil. An outage is waited out; an
// error is something that an operator has to fix.
func (m *Monitor) Run(ctx context.Context) error {
	if err := m.run(ctx); ctx.Err() == nil {
		return err
	}
	return nil
}

func (m *Monitor) run(ctx context.Context) error {
	c := m.client
	if err := c.CreateTopics(ctx); err != nil {
		return err
	}
	if err := c.checkStateTopic(ctx); err != nil {
		return err
	}
	tasks, ctx := errgroup.WithContext(ctx)
	tasks.Go(func() error { return c.watchTopics(ctx) })
	tasks.Go(func() error { return m.statuses.follow(ctx) })
	tasks.Go(func() error { return m.resolveStaleAlerts(ctx) })
	tasks.Go(func() error {
		group := kafka.Group{ID: c.config.Group, Topic: c.config.Topics.Ticks, SessionTimeout: c.config.SessionTimeout}
		return c.kafka.Join(ctx, group, m.work)
	})
	return tasks.Wait()
}

// work runs the partitions of one assignment.
func (m *Monitor) work(ctx context.Context, a *kafka.Assignment) error {
	m.log.Info("partitions assigned", zap.String("group", m.client.config.Group), zap.Ints("partitions", a.Partitions))
	tasks, ctx := errgroup.WithContext(ctx)
	for _, p := range m.assign(a) {
		tasks.Go(func() error { return p.run(ctx, a) })
	}
	<-ctx.Done()
	m.mu.Lock()
	m.assigned = false
	m.mu.Unlock()
	return tasks.Wait()
}

// assign returns the partitions of an assignment. Those that were this
// instance's all along keep their state, which saves restoring it.
func (m *Monitor) assign(a *kafka.Assignment) []*partition {
	m.mu.Lock()
	defer m.mu.Unlock()
	for id, p := range m.partitions {
		if !a.Unbroken || !p.stoppedCleanly || !slices.Contains(a.Partitions, id) {
			m.pairs.Add(-int64(len(p.pairs)))
			delete(m.partitions, id)
		}
	}
	for _, id := range a.Partitions {
		if m.partitions[id] == nil {
			m.partitions[id] = newPartition(m, id)
		}
	}
	m.assigned = true
	m.totals.rebalances++
	return slices.Collect(maps.Values(m.partitions))
}

// owned returns the partitions in order, and whether the group has confirmed them.
func (m *Monitor) owned() (partitions []*partition, assigned bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, id := range slices.Sorted(maps.Keys(m.partitions)) {
		partitions = append(partitions, m.partitions[id])
	}
	return partitions, m.assigned
}

// Ready returns nil while the monitor is processing ticks, or else why it is not.
func (m *Monitor) Ready() error {
	if err := m.client.kafka.Outage(); err != nil {
		return err
	}
	partitions, assigned := m.owned()
	if !assigned {
		return errors.New("joining the consumer group")
	}
	for _, p := range partitions {
		if !p.restored.Load() {
			return errors.New("restoring checkpoints")
		}
	}
	return nil
}
