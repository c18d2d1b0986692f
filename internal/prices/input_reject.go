package prices

import (
	"go.uber.org/zap"

	"cotail/internal/codec/rejected"
	"cotail/internal/kafka"
)

// Copying a message to the rejected topic costs two good messages, and a partition
// starts with enough credit for fifty.
const (
	rejectionCost = 2
	startCredit   = 50 * rejectionCost
	maxCredit     = 1000 * rejectionCost
)

// A rejectionLimiter is a token bucket that keeps a wrong mapping from flooding the
// rejected topic. It is filled by good messages and not by time, so that a recovery copies the same ones.
type rejectionLimiter struct {
	Earned int64 `json:"earned"` // the credit is startCredit more
	Denied int64 `json:"denied"`
}

func (b *rejectionLimiter) refill() { b.Earned = min(b.Earned+1, maxCredit-startCredit) }

// allow reports whether a message is copied. With no credit, ever fewer are.
func (b *rejectionLimiter) allow() bool {
	if startCredit+b.Earned >= rejectionCost {
		b.Earned, b.Denied = b.Earned-rejectionCost, 0
		return true
	}
	b.Denied++
	return isPowerOfTwo(b.Denied)
}

func isPowerOfTwo(n int64) bool { return n > 0 && n&(n-1) == 0 }

func (in *input) reject(r *kafka.Record, reason, detail string) {
	if in.counts.Rejected == nil {
		in.counts.Rejected = make(map[string]int64)
	}
	in.counts.Rejected[reason]++
	in.counts.LastRejection = detail
	if !in.budget.allow() {
		return
	}
	record := rejected.Record{Reason: reason, Detail: detail, Topic: in.Topic, Partition: in.Partition, Offset: r.Offset}
	in.rejected.Add(record.Encode(r.Key, r.Value))
	in.pipeline.sampledLog.Warn("rejected a message of prices", zap.String("reason", reason), zap.String("detail", detail),
		zap.String("topic", in.Topic), zap.Int("partition", in.Partition), zap.Int64("offset", r.Offset))
}
