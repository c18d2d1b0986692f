// Package publish writes prices to a topic in the default shape, which every
// source reads whatever its mapping.
package publish

import (
	"context"
	"iter"

	"cotail/internal/codec/price"
	"cotail/internal/kafka"
)

// Options say where and how to publish.
type Options struct {
	Topic     string
	WarmUp    bool    // the prices fill the windows and notify no one
	PerSecond float64 // 0 is full speed
}

// Prices publishes prices, keyed by their symbols, and returns how many were acknowledged.
func Prices(ctx context.Context, client *kafka.Client, prices iter.Seq[price.Price], o Options) (sent int, err error) {
	r := kafka.Record{Headers: []kafka.Header{{Key: price.DefaultShapeHeader, Value: []byte("true")}}}
	if o.WarmUp {
		r.Headers = append(r.Headers, kafka.Header{Key: price.WarmUpHeader, Value: []byte("true")})
	}
	records := func(yield func(kafka.Record) bool) {
		for p := range prices {
			r.Key, r.Value = append(r.Key[:0], p.Symbol...), price.Append(r.Value[:0], p)
			if !yield(r) {
				return
			}
		}
	}
	return client.Feed(ctx, o.Topic, records, o.PerSecond)
}

// CreateTopic creates a topic unless it exists, and reports whether it did. It
// leaves one that exists alone, and needs no right to create it.
func CreateTopic(ctx context.Context, client *kafka.Client, spec kafka.TopicSpec) (created bool, err error) {
	err = client.Reach(ctx, func() error {
		exists, err := client.Exists(ctx, spec.Name)
		if err == nil && !exists {
			created, err = client.Create(ctx, spec)
		}
		return err
	})
	return created, err
}
