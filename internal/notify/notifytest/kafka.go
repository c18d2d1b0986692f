package notifytest

import (
	"bytes"
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"cotail/internal/kafka"
)

// Kafka is one topic of one partition and a store, in memory, so that tests can
// run on a synthetic clock. Every caller leads.
type Kafka struct {
	mu      sync.Mutex
	records []kafka.Record
	grown   chan struct{}
	stored  chan struct{}
	spaces  map[string]map[string][]byte
}

// NewKafka returns an empty one.
func NewKafka() *Kafka {
	return &Kafka{grown: make(chan struct{}), stored: make(chan struct{}), spaces: map[string]map[string][]byte{}}
}

// Records returns all of the topic.
func (k *Kafka) Records() []kafka.Record {
	k.mu.Lock()
	defer k.mu.Unlock()
	return slices.Clone(k.records)
}

// Publish is [kafka.Client.Publish].
func (k *Kafka) Publish(ctx context.Context, _ string, records ...kafka.Record) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	for _, r := range records {
		r.Offset, r.Time = int64(len(k.records)), time.Now()
		k.records = append(k.records, r)
	}
	close(k.grown)
	k.grown = make(chan struct{})
	return nil
}

// Tail is [kafka.Client.Tail].
func (k *Kafka) Tail(_ context.Context, _ string, n int64) (kafka.Cursor, error) {
	return kafka.Cursor{Offsets: map[int]int64{0: max(int64(len(k.Records()))-n, 0)}}, nil
}

// Follow is [kafka.Client.Follow].
func (k *Kafka) Follow(ctx context.Context, _ string, from kafka.Cursor, handle func([]kafka.Record) error) error {
	for next := int(from.Offsets[0]); ; {
		k.mu.Lock()
		records, grown := k.records[next:], k.grown
		k.mu.Unlock()
		if next += len(records); len(records) > 0 {
			if err := handle(records); err != nil {
				return err
			}
		}
		select {
		case <-grown:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Lead is [kafka.Client.Lead].
func (*Kafka) Lead(ctx context.Context, _ string, work func(context.Context) error) error {
	return work(ctx)
}

// Load is [kafka.Client.Load].
func (k *Kafka) Load(_ context.Context, space string) (map[string][]byte, error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	return maps.Clone(k.spaces[space]), nil
}

// Store is [kafka.Client.Store].
func (k *Kafka) Store(ctx context.Context, space string, values map[string][]byte) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if k.spaces[space] == nil {
		k.spaces[space] = map[string][]byte{}
	}
	maps.Copy(k.spaces[space], values)
	maps.DeleteFunc(k.spaces[space], func(_ string, value []byte) bool { return value == nil })
	close(k.stored)
	k.stored = make(chan struct{})
	return nil
}

// Watch is [kafka.Client.Watch].
func (k *Kafka) Watch(ctx context.Context, space string, update func(map[string][]byte)) error {
	var last map[string][]byte
	for {
		values := map[string][]byte{}
		k.mu.Lock()
		maps.Copy(values, k.spaces[space])
		stored := k.stored
		k.mu.Unlock()
		if last == nil || !maps.EqualFunc(values, last, bytes.Equal) {
			update(values)
		}
		last = values
		select {
		case <-stored:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
