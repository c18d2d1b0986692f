package main

import (
	"bytes"
	"context"
	"errors"
	"io"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/compress"
	"golang.org/x/sync/errgroup"

	"cotail/internal/config"
	"cotail/internal/engine"
)

// bareLoop is the least a service could do with kafka-go: for each tick it writes
// an estimate that was made beforehand, with the tick's time. Like cotail it has a
// goroutine for each partition, writes what it fetched in batches, compresses them
// with zstd at its fastest, and waits for all replicas. It has no consumer group,
// computes nothing and keeps no state.
func bareLoop(ctx context.Context, broker, from, to string) error {
	samples, err := sampleEstimates()
	if err != nil {
		return err
	}
	compress.ZstdCodec.Level = 1
	client := &kafka.Client{Addr: kafka.TCP(broker), Transport: &kafka.Transport{}}
	loops, ctx := errgroup.WithContext(ctx)
	for partition := range partitions {
		loops.Go(func() error {
			e := echo{samples: samples, client: client, from: from, to: to, partition: partition}
			for ctx.Err() == nil {
				if err := e.once(ctx); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return loops.Wait()
}

// A tick and an estimate both begin with the pair and the time.
var endOfTime = []byte(`Z"`)

// sampleEstimates returns real estimates, less their pairs and times, so that they compress
// as cotail's do. They are of as many pairs as a partition has, taking turns.
func sampleEstimates() (samples [][]byte, err error) {
	const each = 100 // together more than a compressor looks back on
	cfg, err := config.Load("", config.Settings{})
	if err != nil {
		return nil, err
	}
	engines := make(map[string]*engine.Engine)
	for tick := range ticksOf(servicePairs/partitions, ticksToFill+each, backlogClock) {
		if engines[tick.Pair] == nil {
			settings, err := cfg.Engine(tick.Pair)
			if err != nil {
				return nil, err
			}
			if engines[tick.Pair], err = engine.New(tick.Pair, settings); err != nil {
				return nil, err
			}
		}
		out, err := engines[tick.Pair].Step(tick)
		if err != nil {
			return nil, err
		}
		if out.Reading != nil {
			_, afterTime, _ := bytes.Cut(out.Reading.AppendJSON(nil), endOfTime)
			samples = append(samples, afterTime)
		}
	}
	return samples, nil
}

type echo struct {
	samples   [][]byte
	client    *kafka.Client
	from, to  string
	partition int
	offset    int64

	batch []kafka.Record
	slots [1000]struct { // a batch must stay under the broker's 1 MiB
		key, value bytesReader
		buffer     [1024]byte
	}
}

type bytesReader struct{ bytes.Reader }

func (*bytesReader) Close() error { return nil }

func (e *echo) once(ctx context.Context) error {
	fetched, err := e.client.Fetch(ctx, &kafka.FetchRequest{
		Topic: e.from, Partition: e.partition, Offset: e.offset, MinBytes: 1, MaxBytes: 1 << 20, MaxWait: 250 * time.Millisecond,
	})
	if err != nil {
		return err
	}
	if fetched.Error != nil {
		return fetched.Error
	}
	for {
		record, err := fetched.Records.ReadRecord()
		if errors.Is(err, io.EOF) {
			return e.flush(ctx)
		} else if err != nil {
			return err
		}
		if record.Offset >= e.offset {
			e.offset = record.Offset + 1
			if err := e.add(ctx, record); err != nil {
				return err
			}
		}
	}
}

func (e *echo) add(ctx context.Context, tick *kafka.Record) error {
	slot := &e.slots[len(e.batch)]
	key, value := slot.buffer[:tick.Key.Len()], slot.buffer[tick.Key.Len():][:tick.Value.Len()]
	_, keyErr := io.ReadFull(tick.Key, key)
	_, valueErr := io.ReadFull(tick.Value, value)
	if err := errors.Join(keyErr, valueErr, tick.Key.Close(), tick.Value.Close()); err != nil {
		return err
	}
	value, _, _ = bytes.Cut(value, endOfTime)
	value = append(append(value, endOfTime...), e.samples[e.offset%int64(len(e.samples))]...)
	slot.key.Reset(key)
	slot.value.Reset(value)
	if e.batch = append(e.batch, kafka.Record{Key: &slot.key, Value: &slot.value}); len(e.batch) == len(e.slots) {
		return e.flush(ctx)
	}
	return nil
}

func (e *echo) flush(ctx context.Context) error {
	if len(e.batch) == 0 {
		return nil
	}
	produced, err := e.client.Produce(ctx, &kafka.ProduceRequest{
		Topic: e.to, Partition: e.partition, RequiredAcks: kafka.RequireAll, Compression: compress.Zstd,
		Records: kafka.NewRecordReader(e.batch...),
	})
	if e.batch = e.batch[:0]; err != nil {
		return err
	}
	return produced.Error
}
