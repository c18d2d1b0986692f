// Package stream connects cotail to Kafka. A [Client] feeds ticks;
// a [Monitor] turns ticks into estimates and alerts.
//
// The monitor's promise is that after any fault its output is that of an
// unbroken run, with at most exact repeats. It rests on three things: a pair's
// output depends only on its ticks; one goroutine owns a partition and its pairs;
// and a checkpoint is written only after the output before it is acknowledged.
//
// To follow a tick, read monitor.go, partition.go and step.go in that order.
package stream

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"go.uber.org/zap"

	"cotail/internal/codec/tick"
	"cotail/internal/engine"
	"cotail/internal/kafka"
)

// A Client is a connection to Kafka, safe for concurrent use. Unless they say
// otherwise, its methods wait out an outage for as long as their context lasts.
type Client struct {
	handle // lets internal packages reach the kafka.Client, by kafka.ClientOf

	config Config
	log    *zap.Logger
	kafka  *kafka.Client
}

type handle = kafka.Handle

// NewClient returns a client that connects when it is first used.
func NewClient(config Config, log *zap.Logger) (*Client, error) {
	if len(config.Brokers) == 0 {
		return nil, errors.New("no broker is named")
	}
	if config.Compression != "" && !slices.Contains(kafka.Compressions, config.Compression) {
		return nil, fmt.Errorf("the compression %q is none of %s", config.Compression, strings.Join(kafka.Compressions, ", "))
	}
	mechanism, err := config.SASL.mechanism(config.OAuth)
	if err != nil {
		return nil, err
	}
	options := kafka.Options{
		Brokers: config.Brokers, TLS: config.TLS, SASL: mechanism,
		ClientID: config.ClientID, Compression: config.Compression,
		DialTimeout: config.DialTimeout, RequestTimeout: config.RequestTimeout,
		Group: config.Group, Topics: kafka.Topics(config.Topics), SessionTimeout: config.SessionTimeout,
	}
	client := kafka.NewClient(options, log)
	return &Client{handle: client.Handle(), config: config, log: log, kafka: client}, nil
}

// Close releases the connections, once nothing is using the client.
func (c *Client) Close() { c.kafka.Close() }

// Topics returns the names of the topics.
func (c *Client) Topics() Topics { return c.config.Topics }

// A Tick is one return of each series of a pair.
type Tick = engine.Tick

// Feed publishes ticks, so many a second or at full speed if that is 0, and
// returns how many were acknowledged.
func (c *Client) Feed(ctx context.Context, ticks iter.Seq[Tick], perSecond float64) (sent int, err error) {
	records := func(yield func(kafka.Record) bool) {
		var r kafka.Record
		for t := range ticks {
			r.Key = append(r.Key[:0], t.Pair...)
			r.Value = tick.Append(r.Value[:0], tick.Message{Pair: r.Key, Time: t.Time, Seq: t.Seq, X: t.X, Y: t.Y, WarmUp: t.WarmUp})
			if !yield(r) {
				return
			}
		}
	}
	return c.kafka.Feed(ctx, c.config.Topics.Ticks, records, perSecond)
}
