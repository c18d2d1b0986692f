package silence

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"go.uber.org/zap"

	"cotail/alerts"
	"cotail/internal/config"
	"cotail/internal/kafka"
	"cotail/stream"
)

const (
	space         = "silence"
	evaluateEvery = 500 * time.Millisecond
	// Without rules, all there is to do is to end the alerts of rules now removed.
	idleEvery = 5 * time.Second
)

// Kafka is the part of [kafka.Client] that a watcher needs.
type Kafka interface {
	Publish(ctx context.Context, topic string, records ...kafka.Record) error
	Load(ctx context.Context, space string) (map[string][]byte, error)
	Store(ctx context.Context, space string, values map[string][]byte) error
}

// Monitor is the part of [stream.Monitor] that a watcher needs.
type Monitor interface {
	Progress() stream.Progress
	Arrivals() []stream.Arrival
}

// A Watcher applies silent rules to the pairs that this instance owns. Its open
// alerts are stored in Kafka, and pass to whoever owns their pairs next.
type Watcher struct {
	Kafka   Kafka
	Monitor Monitor
	Topic   string // of alerts
	Rules   []config.SilentRule
	Log     *zap.Logger
}

// Run watches until ctx ends.
func (w Watcher) Run(ctx context.Context) error {
	every := evaluateEvery
	if len(w.Rules) == 0 {
		every = idleEvery
	}
	e := evaluator{rules: w.Rules}
	var loadedAt uint64 // in rebalances
	for ticker := time.Tick(every); ; {
		select {
		case <-ticker:
		case <-ctx.Done():
			return ctx.Err()
		}
		var err error
		progress := w.Monitor.Progress()
		if e.incidents == nil || progress.Rebalances != loadedAt {
			if e.incidents, err = w.load(ctx); err != nil {
				return err
			}
			loadedAt = progress.Rebalances
			continue // loading waits out an outage, so the progress may be old by now
		}
		if len(e.rules) == 0 && len(e.incidents) == 0 {
			continue
		}
		if err := w.publish(ctx, &e, e.evaluate(w.view(progress))); err != nil {
			return err
		}
	}
}

// view reads the arrivals after the progress, so that they include every tick
// up to when a partition was caught up.
func (w Watcher) view(progress stream.Progress) view {
	v := view{caughtUp: map[int]time.Time{}, arrivals: w.Monitor.Arrivals()}
	for _, p := range progress.Partitions {
		v.caughtUp[p.Partition] = p.CaughtUp
	}
	return v
}

func (w Watcher) load(ctx context.Context) (map[alertKey]incident, error) {
	stored, err := w.Kafka.Load(ctx, space)
	incidents := make(map[alertKey]incident, len(stored))
	for key, value := range stored {
		var in incident
		if err := json.Unmarshal(value, &in); err != nil {
			w.Log.Warn("ignored a damaged record of a silent feed", zap.String("key", key), zap.Error(err))
			continue
		}
		incidents[in.key()] = in
	}
	return incidents, err
}

// Firing returns the group's alerts of silent feeds that have yet to end.
func Firing(ctx context.Context, store Kafka) ([]alerts.Alert, error) {
	incidents, err := Watcher{Kafka: store, Log: zap.NewNop()}.load(ctx) // a running one reports damage
	var firing []alerts.Alert
	for _, in := range incidents {
		if in.Alert.State == alerts.Firing {
			firing = append(firing, in.Alert)
		}
	}
	return firing, err
}

// publish stores each message before it is sent and again after. A crash between
// the two repeats it exactly, and cannot leave an alert that no one will resolve.
func (w Watcher) publish(ctx context.Context, e *evaluator, due []incident) error {
	if len(due) == 0 {
		return nil
	}
	slices.SortFunc(due, func(a, b incident) int {
		return cmp.Or(a.Alert.Time.Compare(b.Alert.Time), cmp.Compare(a.Alert.Pair, b.Alert.Pair))
	})
	before, after := map[string][]byte{}, map[string][]byte{}
	var records []kafka.Record
	for _, in := range due {
		message, errMessage := json.Marshal(in.Alert)
		unsent, errUnsent := json.Marshal(incident{in.Alert, in.Partition, false})
		in.Published = true
		sent, errSent := json.Marshal(in)
		if err := cmp.Or(errMessage, errUnsent, errSent); err != nil {
			return fmt.Errorf("encoding the alert of a silent feed: %w", err)
		}
		e.incidents[in.key()] = in
		if in.Alert.State == alerts.Resolved {
			sent = nil
			delete(e.incidents, in.key())
		}
		key := fmt.Sprintf("%q%q", in.Alert.Pair, in.Alert.Rule)
		before[key], after[key] = unsent, sent
		records = append(records, kafka.Record{Key: []byte(in.Alert.Pair), Value: message})
		w.Log.Info("alert",
			zap.String("pair", in.Alert.Pair), zap.String("rule", in.Alert.Rule), zap.String("state", string(in.Alert.State)), zap.String("id", in.Alert.ID))
	}
	if err := w.Kafka.Store(ctx, space, before); err != nil {
		return err
	}
	if err := w.Kafka.Publish(ctx, w.Topic, records...); err != nil {
		return err
	}
	return w.Kafka.Store(ctx, space, after)
}
