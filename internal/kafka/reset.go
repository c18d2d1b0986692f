package kafka

import "go.uber.org/zap"

// An OffsetReset is a break in a partition's log, after which reading goes on at To.
type OffsetReset struct {
	Cause    ResetCause
	From, To int64
}

// A ResetCause is the reason for an OffsetReset.
type ResetCause int

// The causes of an OffsetReset.
const (
	Expired   ResetCause = iota // the records from From up to To were deleted unread
	Recreated                   // the topic is another one of the same name
	Truncated                   // the log now ends before From
	Trimmed                     // reading began at Oldest, and the records before To are gone
)

// Log warns of a reset, unless it is routine.
func (r OffsetReset) Log(log *zap.Logger, topic string) {
	log = log.With(zap.String("topic", topic), zap.Int64("offset", r.From), zap.Int64("continuing_at", r.To))
	switch r.Cause {
	case Expired:
		log.Warn("records were deleted before they were read: raise the topic's retention", zap.Int64("lost", r.To-r.From))
	case Recreated:
		log.Warn("the topic was deleted and created again; reading it from its start")
	case Truncated:
		log.Warn("the log ends before the offset reached, so it was truncated or recreated; reading it from its start")
	}
}
