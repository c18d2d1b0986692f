package checkpoint

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"

	"cotail/internal/kafka"
)

// A Pair is what a Writer needs to know of one.
type Pair struct {
	Name     string
	Arrived  int64
	Revision int64 // changes whenever the snapshot would
	Snapshot func() ([]byte, error)
}

// A Writer saves the checkpoints of one owner of a tick partition.
//
// It keeps two, and they share no record, so that damage to one leaves the
// other. Each new one replaces the older of the two and takes over its snapshots
// of unchanged pairs. It never builds on another writer's records, which that
// writer might yet delete.
type Writer struct {
	// Resets says when an operator last reset or retired a pair. Save stores it.
	Resets map[string]time.Time

	client   *kafka.Client
	topic    string
	topicID  string
	source   Source
	producer *kafka.Producer
	queue    *kafka.Queue

	older, newer generation
	garbage      []address
}

type address struct {
	partition int
	key       string
}

// A generation is the records of one checkpoint.
type generation struct {
	own   []address // deleted when it is replaced
	pairs map[string]savedPair
}

type savedPair struct {
	revision int64
	blob     string
	records  []address
}

// NewWriter returns a writer that carries on from restored, a loaded checkpoint
// of the archive or nil, and in time deletes all that the archive holds.
func NewWriter(ctx context.Context, client *kafka.Client, stateTopic string, source Source, a *Archive, restored *Checkpoint) (*Writer, error) {
	w := &Writer{client: client, topic: stateTopic, source: source, producer: client.NewBinaryProducer()}
	topic, err := client.Topic(ctx, stateTopic)
	if err != nil {
		return nil, err
	}
	w.topicID = topic.ID
	if w.queue, err = w.producer.Queue(ctx, stateTopic); err != nil {
		return nil, err
	}
	kept := make(map[string]bool)
	if restored != nil {
		for _, key := range restored.keys {
			kept[key] = true
			w.newer.own = append(w.newer.own, address{a.records[key].partition, key})
		}
	}
	for key, record := range a.records {
		if !kept[key] {
			w.garbage = append(w.garbage, address{record.partition, key})
		}
	}
	return w, nil
}

// Lost reports whether the state topic has been created again since the last
// Save, and so holds no checkpoint.
func (w *Writer) Lost() bool {
	topic, known := w.client.Known(w.topic)
	return known && topic.ID != w.topicID
}

// Save writes a checkpoint and returns how many bytes that took. The output of
// every tick before the position must have been acknowledged.
func (w *Writer) Save(ctx context.Context, at Position, pairs []Pair) (int, error) {
	topic, err := w.client.Topic(ctx, w.topic)
	if err != nil {
		return 0, err
	}
	if topic.ID != w.topicID {
		w.topicID, w.older, w.newer, w.garbage = topic.ID, generation{}, generation{}, nil
	}
	d := draft{Writer: w, partition: w.source.home(topic.Partitions()), prefix: w.source.prefix(), id: at.newID()}
	next, err := d.write(ctx, at, pairs)
	if err != nil {
		w.garbage = append(w.garbage, d.written...)
		return 0, err
	}

	w.garbage = append(w.garbage, w.older.own...)
	for name, old := range w.older.pairs {
		if next.pairs[name].blob != old.blob {
			w.garbage = append(w.garbage, old.records...)
		}
	}
	w.older, w.newer = w.newer, next
	return d.bytes, nil
}

// Prune deletes the records that neither checkpoint needs. Call it only after
// proving that the partition is still this writer's: what a former owner read
// from the topic may be its successor's.
func (w *Writer) Prune(ctx context.Context) error {
	if w.newer.pairs == nil {
		return nil // until a Save, the garbage holds the only spare checkpoint
	}
	// Manifests go first, so that a crash leaves none that looks damaged.
	prefix := len(w.source.prefix())
	for _, manifests := range []bool{true, false} {
		for _, a := range w.garbage {
			if strings.Contains(a.key[prefix:], "/manifest/") == manifests {
				w.queue.AddTo(a.partition, []byte(a.key), nil)
			}
		}
	}
	w.garbage = nil
	return w.producer.Flush(ctx)
}

// A draft is a checkpoint being written.
type draft struct {
	*Writer
	partition  int
	prefix, id string
	written    []address
	bytes      int
}

func (d *draft) write(ctx context.Context, at Position, pairs []Pair) (generation, error) {
	next := generation{pairs: make(map[string]savedPair, len(pairs))}
	m := manifest{Position: at, Pairs: make([]entry, len(pairs)), Resets: d.Resets}
	for i, pair := range pairs {
		saved, ok := d.older.pairs[pair.Name]
		if !ok || saved.revision != pair.Revision {
			snapshot, err := pair.Snapshot()
			if err != nil {
				return next, fmt.Errorf("taking a snapshot of %q: %w", pair.Name, err)
			}
			saved = savedPair{revision: pair.Revision, blob: d.id + "/" + strconv.Itoa(i)}
			saved.records = d.add(saved.blob, snapshot)
		}
		next.pairs[pair.Name] = saved
		m.Pairs[i] = entry{pair.Name, pair.Arrived, saved.blob}
		if d.producer.Full() {
			if err := d.producer.Flush(ctx); err != nil {
				return next, err
			}
		}
	}
	// The manifest follows its snapshots in the same partition, so it is
	// never there without them.
	data, err := json.Marshal(m)
	if err != nil {
		return next, err
	}
	next.own = d.add(d.id+"/manifest", data)
	return next, d.producer.Flush(ctx)
}

func (d *draft) add(blob string, data []byte) (records []address) {
	split(d.prefix, blob, data, func(key string, value []byte) {
		d.queue.AddTo(d.partition, []byte(key), value)
		d.bytes += len(key) + len(value)
		records = append(records, address{d.partition, key})
	})
	d.written = append(d.written, records...)
	return records
}
