package kafka_test

import (
	"encoding/binary"
	"hash/crc32"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"cotail/internal/kafka"
)

// emptyBatch is what Kafka's log cleaner leaves of a batch that it must remember.
func emptyBatch(first, last int64) []byte {
	const checksumAt, checksumEnd, length = 17, 21, 49
	batch := kmsg.RecordBatch{FirstOffset: first, Length: length, Magic: 2, LastOffsetDelta: int32(last - first), ProducerID: -1}
	raw := batch.AppendTo(nil)
	binary.BigEndian.PutUint32(raw[checksumAt:], crc32.Checksum(raw[checksumEnd:], crc32.MakeTable(crc32.Castagnoli)))
	return raw
}

func TestLogThatEndsInEmptyBatchesIsReadToItsEnd(t *testing.T) {
	w := newWorld(t)
	w.publish(0, 10)
	w.cluster.ControlKey(kmsg.Fetch.Int16(), func(req kmsg.Request) (kmsg.Response, error, bool) {
		w.cluster.KeepControl()
		topics := req.(*kmsg.FetchRequest).Topics
		if len(topics) == 0 || topics[0].Partitions[0].FetchOffset > 0 {
			return nil, nil, false
		}
		part := kmsg.NewFetchResponseTopicPartition()
		part.HighWatermark, part.LastStableOffset = 10, 10
		part.RecordBatches = append(emptyBatch(0, 3), emptyBatch(4, 9)...)
		resp := req.ResponseKind().(*kmsg.FetchResponse)
		resp.Topics = []kmsg.FetchResponseTopic{{TopicID: topics[0].TopicID, Partitions: []kmsg.FetchResponseTopicPartition{part}}}
		return resp, nil, true
	})

	w.must(w.newReader().ReadToEnd(w.ctx, func(r kafka.Record) { t.Errorf("got the record %+v", r) }))
	w.expectResets(kafka.OffsetReset{Cause: kafka.Compacted, From: 0, To: 10, Lost: 10})
}

func TestBatchThatInflatesTooFarIsSkipped(t *testing.T) {
	w := newWorld(t)
	producer := w.outsider(kgo.ProducerBatchMaxBytes(90<<20), kgo.ProducerBatchCompression(kgo.ZstdCompression()))
	w.must(producer.ProduceSync(w.ctx, &kgo.Record{Value: make([]byte, 65<<20)}).FirstErr())
	w.publish(0, 3)

	var unreadable, read int
	w.must(w.newReader().ReadToEnd(w.ctx, func(r kafka.Record) {
		if r.Err != nil {
			unreadable++
		} else {
			read++
		}
	}))
	if unreadable != 1 || read != 3 {
		t.Errorf("%d batches were unreadable, and %d records read", unreadable, read)
	}
	w.expectResets(kafka.OffsetReset{Cause: kafka.Corrupt, From: 0, To: 1, Lost: 1})
}
