package kafka

import (
	"slices"
	"sync"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// A recordPool lets kgo reuse the structs of fetched records, which are larger than
// most messages. Their keys and values are not reused.
type recordPool struct{}

var (
	rawRecords     = sync.Pool{New: func() any { return new([]kmsg.Record) }}
	fetchedRecords = sync.Pool{New: func() any { return new([]kgo.Record) }}
)

func (recordPool) GetKRecords(n int) []kmsg.Record {
	return slices.Grow((*rawRecords.Get().(*[]kmsg.Record))[:0], n)
}

func (recordPool) PutKRecords(records []kmsg.Record) { rawRecords.Put(&records) }

func (recordPool) GetRecords(n int) []kgo.Record {
	return slices.Grow((*fetchedRecords.Get().(*[]kgo.Record))[:0], n)
}

func (recordPool) PutRecords(records []kgo.Record) { fetchedRecords.Put(&records) }
