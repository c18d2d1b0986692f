package kafka

import "time"

// A Record is one message of a partition.
type Record struct {
	Partition  int
	Offset     int64
	Time       time.Time // Kafka's timestamp; before 1970 if there is none
	Key, Value []byte
	// Err is set on a record that stands for a whole batch that cannot be read.
	Err error

	topicID string
}
