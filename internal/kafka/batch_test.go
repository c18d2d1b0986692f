package kafka

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"
	"testing"

	"github.com/segmentio/kafka-go/compress"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// encoded returns a batch of n records at an offset, after a change to its header.
func encoded(offset int64, n int, change func(*kmsg.RecordBatch)) []byte {
	var b builder
	b.reset()
	for range n {
		b.add([]byte("key"), []byte("value"))
	}
	var batch kmsg.RecordBatch
	if err := batch.ReadFrom(b.seal(1000)); err != nil {
		panic(err)
	}
	if batch.FirstOffset = offset; change != nil {
		change(&batch)
	}
	batch.Length = int32(headerSize - lengthEnd + len(batch.Records))
	raw := batch.AppendTo(nil)
	binary.BigEndian.PutUint32(raw[checksumAt:], crc32.Checksum(raw[checksumEnd:], castagnoli))
	return raw
}

func compacted(b *kmsg.RecordBatch) { b.LastOffsetDelta = 9 }

func decodeAll(from int64, batches ...[]byte) ([]Record, int64) {
	return new(decoder).decode(&kmsg.FetchResponseTopicPartition{RecordBatches: slices.Concat(batches...)}, from)
}

func TestDecodeFindsTheNextOffset(t *testing.T) {
	for name, c := range map[string]struct {
		from    int64
		batches [][]byte
		want    []int64
		next    int64
	}{
		"nothing":                {5, nil, nil, 5},
		"from inside a batch":    {2, [][]byte{encoded(0, 4, nil)}, []int64{2, 3}, 4},
		"a compacted tail":       {0, [][]byte{encoded(0, 2, compacted)}, []int64{0, 1}, 10},
		"two empty batches":      {0, [][]byte{encoded(0, 0, compacted), encoded(10, 0, compacted)}, nil, 20},
		"a last batch cut short": {0, [][]byte{encoded(0, 1, nil), encoded(1, 9, nil)[:70]}, []int64{0}, 1},
	} {
		records, next := decodeAll(c.from, c.batches...)
		var got []int64
		for _, r := range records {
			got = append(got, r.Offset)
		}
		if !slices.Equal(got, c.want) || next != c.next {
			t.Errorf("%s: got %v and then %d, want %v and then %d", name, got, next, c.want, c.next)
		}
	}
}

func TestAppendTimeBeatsTheProducers(t *testing.T) {
	records, _ := decodeAll(0, encoded(0, 1, nil), encoded(1, 1, func(b *kmsg.RecordBatch) {
		b.Attributes, b.MaxTimestamp = appendTimeBit, 2000
	}))
	if records[0].Time.UnixMilli() != 1000 || records[1].Time.UnixMilli() != 2000 {
		t.Errorf("got %+v", records)
	}
}

func TestUnreadableBatchIsReportedAndPassed(t *testing.T) {
	var bomb bytes.Buffer
	w := compress.Zstd.Codec().NewWriter(&bomb)
	if _, err := w.Write(make([]byte, maxInflatedBatch+1)); err != nil || w.Close() != nil {
		t.Fatal("cannot compress")
	}
	flipped := encoded(0, 3, nil)
	flipped[len(flipped)-2] ^= 1
	for name, bad := range map[string][]byte{
		"checksum": flipped,
		"codec":    encoded(0, 3, func(b *kmsg.RecordBatch) { b.Attributes = 7 }),
		"not gzip": encoded(0, 3, func(b *kmsg.RecordBatch) { b.Attributes = int16(compress.Gzip) }),
		"too big":  encoded(0, 3, func(b *kmsg.RecordBatch) { b.Attributes, b.Records = int16(compress.Zstd), bomb.Bytes() }),
	} {
		if records, next := decodeAll(0, bad); len(records) != 1 || records[0].Err == nil || next != 3 {
			t.Errorf("%s: got %+v and then %d", name, records, next)
		}
	}
}

func FuzzDecodeBatch(f *testing.F) {
	f.Add(encoded(0, 3, nil)[headerSize:], int16(0), int32(3))
	f.Add([]byte("\x82SNAPPY\x00\x00\x00\x00\x01\x00\x00\x00\x01\x00\x00\x00\x03\x01\x00a"), int16(compress.Snappy), int32(1))
	f.Fuzz(func(t *testing.T, data []byte, attributes int16, n int32) {
		records, next := decodeAll(0, encoded(0, 3, func(b *kmsg.RecordBatch) {
			b.Records, b.Attributes, b.NumRecords = data, attributes, n
		}))
		if next != 3 || slices.ContainsFunc(records, func(r Record) bool { return r.Offset < 0 }) {
			t.Fatalf("got %+v and then %d", records, next)
		}
	})
}
