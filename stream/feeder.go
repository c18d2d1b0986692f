package stream

import (
	"go.uber.org/zap"

	"cotail/internal/codec/tick"
	"cotail/internal/kafka"
)

// A feeder is where a pair's ticks come from, since this instance took the pair.
type feeder struct {
	book    string // empty for ready-made ticks
	changed bool
}

// noteFeeder warns when a book shares a pair with ready-made ticks or another book.
// One handover is normal, as after a warm-up with ticks, unless it loses a tick.
func (p *partition) noteFeeder(pair *pair, r *kafka.Record, refused bool) {
	book, _ := r.Header(tick.BookHeader)
	if string(book) == pair.feeder.book {
		return
	}
	if pair.ticks > 0 && (pair.feeder.changed || refused) {
		p.monitor.sampledLog.Warn("a pair gets ticks from a book and from elsewhere, which spoils its estimates; stop one, and reset the pair",
			zap.String("pair", pair.name), zap.String("book", max(string(book), pair.feeder.book)))
	}
	pair.feeder = feeder{book: string(book), changed: pair.ticks > 0}
}
