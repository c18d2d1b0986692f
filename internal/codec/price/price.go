// Package price reads prices from the messages of any feed, by a mapping.
//
// A [Spec] is a mapping as plain data. [Compile] checks it, and a [Decoder] of the
// result turns each message into zero or more prices. The same message always
// gives the same prices. docs/reference/mappings.md describes the rules.
package price

import (
	"errors"
	"fmt"
	"time"
)

// Headers of the records that monitor feed publishes.
const (
	// WarmUpHeader marks history that should fill the windows and notify no one.
	WarmUpHeader = "cotail-warm-up"
	// DefaultShapeHeader marks JSON in the default shape, which every Decoder
	// reads whatever its mapping and format.
	DefaultShapeHeader = "cotail-default-shape"
)

// A Message is a Kafka record, or a line of a recording.
type Message struct {
	Topic      string
	Key, Value []byte
	Time       time.Time // zero if it has none
	Headers    []Header
}

// A Header is a header of a Kafka record.
type Header struct {
	Key   string
	Value []byte
}

// Header returns the value of the last header with the given key.
func (m *Message) Header(key string) (value []byte, ok bool) {
	for _, h := range m.Headers {
		if h.Key == key {
			value, ok = h.Value, true
		}
	}
	return value, ok
}

// A Price is a trade, the mid of a quote, or the close of a candle.
type Price struct {
	Symbol string
	Time   int64   // Unix ns; for a candle, the last nanosecond before its end
	Value  float64 // positive and finite, unless Skip is set
	Skip   Skip
}

// Skip is why a price must be counted and not used. It is zero for a valid price.
type Skip uint8

// The reasons to skip a price.
const (
	Zero Skip = iota + 1
	Negative
	OneSided // a quote that lacks its bid, its ask or both
	Crossed  // a bid above the ask
	Empty    // null, "", NaN, or the feed's own mark for no price

	// SkipCount is the length of an array that is indexed by Skip.
	SkipCount = iota + 1
)

// String returns a stable name, fit for the label of a metric.
func (s Skip) String() string {
	return [SkipCount]string{"valid", "zero", "negative", "one_sided", "crossed", "empty"}[s]
}

// A Reason is a short, stable name for what is wrong with a message.
type Reason string

// The reasons why a message is broken.
const (
	BadEncoding Reason = "bad_encoding" // it is not JSON, or does not fit its schema
	BadSymbol   Reason = "bad_symbol"
	BadTime     Reason = "bad_time"
	BadPrice    Reason = "bad_price"
)

// ErrNoRecordTime is wrapped by the Error of a message that needs its record's
// time and has none, as in most recordings.
var ErrNoRecordTime = errors.New("the record's time is not known")

// An Error says why a message is broken. Decoding it again gives the same error.
type Error struct {
	Reason Reason
	cause  error
}

func (e *Error) Error() string { return e.cause.Error() }
func (e *Error) Unwrap() error { return e.cause }

func broken(reason Reason, format string, args ...any) *Error {
	return &Error{reason, fmt.Errorf(format, args...)}
}
