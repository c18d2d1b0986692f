package stream

import (
	"context"

	"go.uber.org/zap"

	"cotail/internal/kafka"
)

// poll returns the next ticks.
//
// An instance that has been replaced does no harm while the log is unbroken, as
// its output repeats its successor's. After an offset reset it would differ: the
// successor may have read the ticks that are now gone. So a reset is accepted
// only once a commit has proved that this instance still owns the partition.
func (p *partition) poll(ctx context.Context, a *kafka.Assignment) []kafka.Record {
	before, caughtUp := p.position(), p.ticks.CaughtUp
	p.resets = p.resets[:0]
	records, _ := p.ticks.Poll(ctx, kafka.PollWait) // it fails only when ctx ends
	if len(p.resets) == 0 {
		return records
	}
	if refused := a.Commit(p.id, max(p.saved.Offset, 0)); refused != nil {
		p.log.Info("stopping at a break in the log until the group confirms this owner", zap.Error(refused))
		p.moveTo(before)
		p.ticks.CaughtUp = caughtUp
		kafka.Sleep(ctx, commitRetry)
		return nil
	}
	for _, reset := range p.resets {
		p.acceptReset(reset)
	}
	return records
}

// acceptReset records an offset reset. The pairs keep their history, and since
// each accepts only ticks later than its last, none can count twice.
func (p *partition) acceptReset(reset kafka.OffsetReset) {
	reset.Log(p.log, p.ticks.Topic)
	p.monitor.count(&counters{lostTicks: uint64(reset.Lost)})
	if reset.Rewinds() {
		p.epoch++
	}
	p.mustSave = true
}
