package stream

import (
	"errors"
	"fmt"
	"time"

	"go.uber.org/zap"

	"cotail/internal/codec/rejected"
	"cotail/internal/codec/tick"
	"cotail/internal/engine"
	"cotail/internal/kafka"
)

// Reasons for rejecting a tick, beside the engine's.
const (
	reasonMalformed    = rejected.Malformed
	reasonTooLarge     = rejected.TooLarge
	reasonNameTooLong  = rejected.NameTooLong
	reasonFuture       = rejected.Future
	reasonTooManyPairs = "too_many_pairs"
	reasonSettings     = "settings"
)

var reasons = []string{
	reasonMalformed, reasonTooLarge, reasonNameTooLong, reasonFuture, reasonTooManyPairs,
	engine.ReasonLate, engine.ReasonRepeat, engine.ReasonMaxReturn, engine.ReasonBadReturn,
}

// admit decodes a record and holds it to the limits. The verdict depends on the
// record alone, so it is the same when the record is read again.
func admit(r *kafka.Record, limits *Limits) (t tick.Message, err error) {
	if r.Err != nil {
		return t, rejection(reasonMalformed, "the batch that ends here cannot be read: %v", r.Err)
	}
	if len(r.Value) > limits.MessageBytes {
		return t, rejection(reasonTooLarge, "the message has %d bytes, and limits.message_bytes is %d", len(r.Value), limits.MessageBytes)
	}
	if t, err = tick.Decode(r.Key, r.Value); err != nil {
		return t, rejection(reasonMalformed, "%v", err)
	}
	if len(t.Pair) > limits.NameBytes {
		return t, rejection(reasonNameTooLong, "the pair's name has %d bytes, and limits.name_bytes is %d", len(t.Pair), limits.NameBytes)
	}
	if r.Time.UnixMilli() > 0 && t.Time.UnixMilli()-r.Time.UnixMilli() > limits.Future.Milliseconds() {
		return t, rejection(reasonFuture, "the tick is dated %s, over %v (limits.future) after its record's timestamp of %s; "+
			"check the producer's clock and time zone",
			t.Time.Format(time.RFC3339Nano), limits.Future, r.Time.UTC().Format(time.RFC3339))
	}
	return t, nil
}

func rejection(reason, format string, args ...any) error {
	return &engine.RejectionError{Reason: reason, Detail: fmt.Sprintf(format, args...)}
}

func (p *partition) reject(r *kafka.Record, err error) {
	reason := reasonSettings
	if rejection, ok := errors.AsType[*engine.RejectionError](err); ok {
		reason = rejection.Reason
	}
	if _, fromBook := r.Header(tick.BookHeader); fromBook && (reason == engine.ReasonLate || reason == engine.ReasonRepeat) {
		return // a book writes its ticks again when it recovers
	}
	record := rejected.Record{Reason: reason, Detail: err.Error(), Topic: p.ticks.Topic, Partition: p.id, Offset: r.Offset}
	p.rejected.Add(record.Encode(r.Key, r.Value))
	p.unacknowledged.addRejected(reason)
	p.monitor.sampledLog.Warn("rejected a tick", zap.String("reason", reason), zap.String("detail", record.Detail),
		zap.Int("partition", p.id), zap.Int64("offset", r.Offset))
}
