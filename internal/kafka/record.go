package kafka

import (
	"encoding/json"
	"strconv"
	"time"
)

// A Record is one message of a partition.
type Record struct {
	Partition  int
	Offset     int64
	Time       time.Time // Kafka's timestamp; before 1970 if there is none
	Key, Value []byte
	Headers    []Header
	// Err is set on a record that stands for a whole batch that cannot be read.
	Err error

	topicID     string
	leaderEpoch LeaderEpoch
}

// A Header is one of a record's.
type Header struct {
	Key   string
	Value []byte
}

// Header returns the value of the last header with a key.
func (r *Record) Header(key string) (value []byte, ok bool) {
	for _, h := range r.Headers {
		if h.Key == key {
			value, ok = h.Value, true
		}
	}
	return value, ok
}

// A TopicPartition names a partition.
type TopicPartition struct {
	Topic     string
	Partition int
}

// A LeaderEpoch says which leader of a partition wrote a record. Kept with an
// offset, it shows whether a later leader has replaced the records before that
// offset (KIP-320). The zero value is an unknown epoch.
type LeaderEpoch struct{ plusOne int32 }

func leaderEpoch(number int32) LeaderEpoch { return LeaderEpoch{max(number, -1) + 1} }

// number is -1 for an unknown epoch, as in Kafka's protocol.
func (e LeaderEpoch) number() int32 { return e.plusOne - 1 }

// MarshalJSON writes Kafka's number for the epoch.
func (e LeaderEpoch) MarshalJSON() ([]byte, error) {
	return strconv.AppendInt(nil, int64(e.number()), 10), nil
}

// UnmarshalJSON reads what MarshalJSON writes.
func (e *LeaderEpoch) UnmarshalJSON(data []byte) error {
	number := int32(-1)
	err := json.Unmarshal(data, &number)
	*e = leaderEpoch(number)
	return err
}
