package kafka

import "go.uber.org/zap"

// An OffsetReset is a break in a partition's log, between the offsets From and To.
type OffsetReset struct {
	Cause    ResetCause
	From, To int64
	Lost     int64 // how many records Kafka no longer has, as far as is known
}

// A ResetCause is the reason for an OffsetReset.
type ResetCause int

// The causes of an OffsetReset.
const (
	Expired   ResetCause = iota // the records from From up to To were deleted unread
	Recreated                   // the topic is another one of the same name
	Truncated                   // the log now ends before From; reading goes back to its start
	Trimmed                     // reading began at Oldest, and the records before To are gone
	Diverged                    // a new leader lacks the records from To up to From, and reuses their offsets
	Compacted                   // some of the records from From up to To were removed unread
	Corrupt                     // the records from From up to To cannot be read
)

// Rewinds reports whether offsets that were read before now mean other records.
func (r OffsetReset) Rewinds() bool {
	return r.Cause == Recreated || r.Cause == Truncated || r.Cause == Diverged
}

var resetWarnings = map[ResetCause]string{
	Expired:   "records were deleted before they were read: raise the topic's retention",
	Recreated: "the topic was deleted and created again; reading it from its start",
	Truncated: "the log ends before the offset reached, so it was truncated or recreated; reading it from its start",
	Diverged: "the log was truncated by an unclean leader election, and records were lost; reading on from where it diverged: " +
		"set unclean.leader.election.enable=false on the topic",
	Compacted: "records were lost to compaction before they were read: set cleanup.policy=delete on the topic",
	Corrupt:   "records were lost in a batch that cannot be read; skipping it",
}

// Log warns of a reset, unless it is routine.
func (r OffsetReset) Log(log *zap.Logger, topic string) {
	warning, ok := resetWarnings[r.Cause]
	if !ok {
		return
	}
	fields := []zap.Field{zap.String("topic", topic), zap.Int64("offset", r.From), zap.Int64("continuing_at", r.To)}
	if r.Lost > 0 {
		fields = append(fields, zap.Int64("lost", r.Lost))
	}
	log.Warn(warning, fields...)
}
