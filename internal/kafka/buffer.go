package kafka

import (
	"slices"
	"sync"

	"github.com/twmb/franz-go/pkg/kgo"
)

const chunkBytes = 64 << 10

// Memory for output is shared, so that an idle producer holds none.
var (
	outputBuffers = sync.Pool{New: func() any { return new(outputBuffer) }}
	chunks        = sync.Pool{New: func() any { return new([chunkBytes]byte) }}
)

// An outputBuffer holds a Producer's unwritten records, and copies of their bytes.
type outputBuffer struct {
	records []kgo.Record
	topics  []string // of the records
	size    int
	chunks  []*[chunkBytes]byte
	free    []byte // the rest of the last chunk
}

// add returns the new record, which is valid until the next add.
func (b *outputBuffer) add(topic string, partition int, key, value []byte) *kgo.Record {
	if !slices.Contains(b.topics, topic) {
		b.topics = append(b.topics, topic)
	}
	b.records = append(b.records, kgo.Record{Topic: topic, Partition: int32(partition), Key: b.keep(key), Value: b.keep(value)})
	return &b.records[len(b.records)-1]
}

// keep returns a copy of data that lasts until release. Nil stays nil.
func (b *outputBuffer) keep(data []byte) []byte {
	b.size += len(data)
	if len(data) == 0 || len(data) > chunkBytes {
		return slices.Clone(data)
	}
	if len(data) > len(b.free) {
		chunk := chunks.Get().(*[chunkBytes]byte)
		b.chunks, b.free = append(b.chunks, chunk), chunk[:]
	}
	n := copy(b.free, data)
	kept := b.free[:n:n]
	b.free = b.free[n:]
	return kept
}

func (b *outputBuffer) wrapPartitions(topic string, partitions int) {
	for i := range b.records {
		if r := &b.records[i]; r.Topic == topic {
			r.Partition %= int32(partitions)
		}
	}
}

// retain drops all but some of the records, and readies those to be sent again.
func (b *outputBuffer) retain(wanted map[*kgo.Record]bool) {
	var kept []kgo.Record
	b.topics = b.topics[:0]
	for i := range b.records {
		r := &b.records[i]
		if !wanted[r] {
			continue
		}
		kept = append(kept, kgo.Record{Topic: r.Topic, Partition: r.Partition, Key: r.Key, Value: r.Value, Headers: r.Headers})
		if !slices.Contains(b.topics, r.Topic) {
			b.topics = append(b.topics, r.Topic)
		}
	}
	b.records = kept
}

// largest returns the size of the largest record for a topic.
func (b *outputBuffer) largest(topic string) (most int) {
	for i := range b.records {
		r := &b.records[i]
		size := len(r.Key) + len(r.Value)
		for _, h := range r.Headers {
			size += len(h.Key) + len(h.Value) + recordOverhead
		}
		if r.Topic == topic {
			most = max(most, size)
		}
	}
	return most
}

func (b *outputBuffer) release() {
	for _, chunk := range b.chunks {
		chunks.Put(chunk)
	}
	clear(b.records)
	clear(b.chunks)
	*b = outputBuffer{records: b.records[:0], topics: b.topics[:0], chunks: b.chunks[:0]}
	outputBuffers.Put(b)
}
