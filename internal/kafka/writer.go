package kafka

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"strings"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"go.uber.org/zap"
)

const (
	batchBytes    = 900 << 10 // under the 1 MiB that a topic takes by default
	batchOverhead = 512
	// After so many attempts kgo reports an error that it would otherwise retry in
	// silence. It does not give up on a batch that the broker may have stored.
	writeAttempts = 6
)

// A writerPool lends kgo clients, each to one flush at a time. A flush so gets
// whole batches, and neither waits for another's records nor fails with them.
// A client that has failed is closed, and with it whatever it had yet to send.
type writerPool struct {
	mu            sync.Mutex
	idle          map[string][]*writer // by compression
	batchLimit    map[string]int       // of topics that have refused a batch as too large
	noIdempotence bool                 // before Kafka 2.8 it takes a right on the cluster
}

type writer struct {
	*kgo.Client
	compression string
	batchLimit  map[string]int // as of its creation
}

func (w *writer) limit(topic string) int { return cmp.Or(w.batchLimit[topic], batchBytes) }

func (c *Client) borrowWriter(compression string) (*writer, error) {
	p := &c.writers
	p.mu.Lock()
	if idle := p.idle[compression]; len(idle) > 0 {
		w := idle[len(idle)-1]
		p.idle[compression] = idle[:len(idle)-1]
		p.mu.Unlock()
		return w, nil
	}
	w := &writer{compression: compression, batchLimit: maps.Clone(p.batchLimit)}
	noIdempotence := p.noIdempotence
	p.mu.Unlock()

	opts := []kgo.Opt{
		kgo.ManualFlushing(),
		kgo.MaxBufferedRecords(math.MaxInt32),
		kgo.RecordPartitioner(kgo.ManualPartitioner()),
		kgo.ProducerBatchCompression(kgo.NoCompression()),
		kgo.WithCompressor(compressors[compression]),
		kgo.ProducerBatchMaxBytesFn(func(topic string) int32 { return int32(w.limit(topic)) }),
		kgo.ProduceRequestTimeout(c.opts.RequestTimeout),
		kgo.RecordRetries(writeAttempts),
	}
	if noIdempotence {
		opts = append(opts, kgo.DisableIdempotentWrite())
	}
	var err error
	w.Client, err = c.newKgo(opts...)
	return w, err
}

func (p *writerPool) put(w *writer) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.idle == nil {
		p.idle = make(map[string][]*writer)
	}
	p.idle[w.compression] = append(p.idle[w.compression], w)
}

func (p *writerPool) closeIdle() {
	p.mu.Lock()
	idle := p.idle
	p.idle = nil
	p.mu.Unlock()
	for _, writers := range idle {
		for _, w := range writers {
			w.Close()
		}
	}
}

// write sends the records of b. After an error, b holds those that remain unwritten.
func (c *Client) write(ctx context.Context, b *outputBuffer, compression string) error {
	w, err := c.borrowWriter(compression)
	if err != nil {
		return err
	}
	defer c.reportStall("writing to " + strings.Join(b.topics, ", "))()

	// kgo calls the promises one at a time.
	var (
		unanswered sync.WaitGroup
		failed     map[*kgo.Record]bool
		failure    error
		topic      string
	)
	promise := func(r *kgo.Record, err error) {
		defer unanswered.Done()
		if err == nil {
			return
		}
		if failure == nil {
			failed, failure, topic = make(map[*kgo.Record]bool), err, r.Topic
		}
		failed[r] = true
	}
	unanswered.Add(len(b.records))
	now := time.Now()
	for i := range b.records {
		b.records[i].Timestamp = now
		w.Produce(context.Background(), &b.records[i], promise)
	}
	if err := w.Flush(ctx); err != nil {
		w.Close() // fails the records that are left
		unanswered.Wait()
		b.retain(failed)
		return err
	}
	unanswered.Wait()
	if failure == nil {
		c.writers.put(w)
		return nil
	}

	w.Close()
	b.retain(failed)
	switch {
	case hasCode(failure, kerr.MessageTooLarge, kerr.RecordListTooLarge):
		c.resizeBatches(topic, w.limit(topic), b.largest(topic))
	case hasCode(failure, kerr.ClusterAuthorizationFailed):
		c.giveUpIdempotence()
	}
	c.writers.closeIdle() // what this one knew of the topic, they know too
	return fmt.Errorf("%s: %w", topic, nameRight(failure, "write to", topic))
}

func (c *Client) giveUpIdempotence() {
	c.writers.mu.Lock()
	defer c.writers.mu.Unlock()
	if !c.writers.noIdempotence {
		c.log.Warn("writing without idempotence, so a retry may repeat messages: allow this user IdempotentWrite on the cluster")
	}
	c.writers.noIdempotence = true
}

// resizeBatches halves the size of a topic's batches, after one was too large.
// They must still have room for the largest record.
func (c *Client) resizeBatches(topic string, refused, largestRecord int) {
	p := &c.writers
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.batchLimit == nil {
		p.batchLimit = make(map[string]int)
	}
	limit := max(refused/2, largestRecord+batchOverhead)
	if limit != p.batchLimit[topic] {
		p.batchLimit[topic] = limit
		c.log.Info("a batch was too large for its topic; changing the size of batches", zap.String("topic", topic), zap.Int("bytes", limit))
	}
}
