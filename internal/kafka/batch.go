package kafka

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"time"

	"github.com/segmentio/kafka-go/compress"
	"github.com/twmb/franz-go/pkg/kbin"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// The layout of a record batch: https://kafka.apache.org/documentation/#recordbatch
const (
	lengthEnd   = 12 // the base offset and the length of what follows
	magicAt     = 16
	checksumAt  = 17
	checksumEnd = 21 // the checksum covers all after it
	headerSize  = 61

	codecBits        = 0b111
	appendTimeBit    = 1 << 3
	transactionalBit = 1 << 4
	controlBit       = 1 << 5
)

const (
	maxInflatedBatch = 64 << 20 // a batch that inflates to more is unreadable
	enoughInflated   = 4 << 20  // the rest of a response is then left for the next fetch
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// A decoder turns fetched bytes into records, reusing its memory.
type decoder struct {
	records  []Record
	inflated bytes.Buffer
}

// decode returns the committed records at or after offset, and the offset to
// fetch next. That steps over transaction markers and over what compaction has
// removed, which leave no record.
func (d *decoder) decode(part *kmsg.FetchResponseTopicPartition, offset int64) ([]Record, int64) {
	d.records = d.records[:0]
	d.inflated.Reset()
	aborts := newAborts(part.AbortedTransactions)

	for data := part.RecordBatches; len(data) > magicAt && d.inflated.Len() < enoughInflated; {
		size := lengthEnd + int64(binary.BigEndian.Uint32(data[8:]))
		if size <= magicAt || size > int64(len(data)) {
			break // the broker cuts the last batch at the size asked for
		}
		raw := data[:size]
		data = data[size:]

		batch, err := readHeader(raw)
		last := batch.FirstOffset + int64(batch.LastOffsetDelta)
		if err == nil && !aborts.hide(&batch, last) {
			err = d.readRecords(&batch, offset)
		}
		if err != nil && last >= offset {
			d.records = append(d.records, Record{Offset: last, Time: time.UnixMilli(-1), Err: err})
		}
		offset = max(offset, last+1)
	}
	return d.records, offset
}

func readHeader(raw []byte) (kmsg.RecordBatch, error) {
	batch := kmsg.RecordBatch{FirstOffset: int64(binary.BigEndian.Uint64(raw))}
	if raw[magicAt] != 2 {
		return batch, errors.New("the message format is older than Kafka 0.11")
	}
	if err := batch.ReadFrom(raw); err != nil {
		return batch, err
	}
	if uint32(batch.CRC) != crc32.Checksum(raw[checksumEnd:], castagnoli) {
		return batch, errors.New("the batch's checksum is wrong")
	}
	return batch, nil
}

func (d *decoder) readRecords(batch *kmsg.RecordBatch, from int64) error {
	if batch.NumRecords == 0 {
		return nil
	}
	data, err := d.inflate(batch)
	if err != nil {
		return err
	}
	all := kbin.Reader{Src: data}
	for range batch.NumRecords {
		r := kbin.Reader{Src: all.VarintBytes()}
		r.Int8() // attributes, which are unused
		var record Record
		record.Time = time.UnixMilli(batch.FirstTimestamp + r.Varlong())
		record.Offset = batch.FirstOffset + int64(r.Varint())
		record.Key = r.VarintBytes()
		record.Value = r.VarintBytes()
		if !r.Ok() {
			return errors.New("a record is cut short")
		}
		if batch.Attributes&appendTimeBit != 0 {
			record.Time = time.UnixMilli(batch.MaxTimestamp)
		}
		if record.Offset >= from {
			d.records = append(d.records, record)
		}
	}
	return nil
}

func (d *decoder) inflate(batch *kmsg.RecordBatch) ([]byte, error) {
	compression := compress.Compression(batch.Attributes & codecBits)
	if compression == compress.None {
		return batch.Records, nil
	}
	codec := compression.Codec()
	if codec == nil {
		return nil, fmt.Errorf("compression codec %d is unknown", compression)
	}
	r := codec.NewReader(bytes.NewReader(batch.Records))
	defer r.Close() //nolint:errcheck // it only returns the reader to a pool
	start := d.inflated.Len()
	n, err := d.inflated.ReadFrom(io.LimitReader(r, maxInflatedBatch+1))
	if err != nil {
		return nil, fmt.Errorf("inflating %s: %w", codec.Name(), err)
	}
	if n > maxInflatedBatch {
		return nil, fmt.Errorf("the batch inflates to over %d MiB", maxInflatedBatch>>20)
	}
	return d.inflated.Bytes()[start:], nil
}

// aborts follows the aborted transactions of one response. Each runs from its
// first offset to its producer's next marker.
type aborts struct {
	ahead []kmsg.FetchResponseTopicPartitionAbortedTransaction
	open  map[int64]bool // by producer
}

func newAborts(list []kmsg.FetchResponseTopicPartitionAbortedTransaction) aborts {
	if len(list) == 0 {
		return aborts{}
	}
	slices.SortFunc(list, func(a, b kmsg.FetchResponseTopicPartitionAbortedTransaction) int {
		return cmp.Compare(a.FirstOffset, b.FirstOffset)
	})
	return aborts{ahead: list, open: make(map[int64]bool)}
}

// hide reports whether a batch that ends at last is a marker or was aborted.
func (a *aborts) hide(batch *kmsg.RecordBatch, last int64) bool {
	for len(a.ahead) > 0 && a.ahead[0].FirstOffset <= last {
		a.open[a.ahead[0].ProducerID] = true
		a.ahead = a.ahead[1:]
	}
	if batch.Attributes&controlBit != 0 {
		delete(a.open, batch.ProducerID)
		return true
	}
	return batch.Attributes&transactionalBit != 0 && a.open[batch.ProducerID]
}

// A builder encodes one uncompressed batch in place.
type builder struct {
	data    []byte // room for the header, then the records
	records int32
}

func (b *builder) reset() {
	b.data, b.records = slices.Grow(b.data[:0], headerSize)[:headerSize], 0
}

func (b *builder) add(key, value []byte) {
	size := func(field []byte) int { return kbin.VarintLen(int32(len(field))) + len(field) }
	data := kbin.AppendVarint(b.data, int32(3+kbin.VarintLen(b.records)+size(key)+size(value)))
	data = append(data, 0, 0) // no attributes; the batch's timestamp
	data = kbin.AppendVarint(data, b.records)
	data = kbin.AppendVarintBytes(data, key)
	b.data = append(kbin.AppendVarintBytes(data, value), 0) // no headers
	b.records++
}

// seal fills in the header and returns the batch.
func (b *builder) seal(millis int64) []byte {
	header := kmsg.RecordBatch{
		Length: int32(len(b.data) - lengthEnd), Magic: 2, PartitionLeaderEpoch: -1,
		LastOffsetDelta: b.records - 1, NumRecords: b.records,
		FirstTimestamp: millis, MaxTimestamp: millis,
		ProducerID: -1, ProducerEpoch: -1, FirstSequence: -1,
	}
	header.AppendTo(b.data[:0])
	binary.BigEndian.PutUint32(b.data[checksumAt:], crc32.Checksum(b.data[checksumEnd:], castagnoli))
	return b.data
}
