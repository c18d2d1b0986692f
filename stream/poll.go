package stream

import (
	"context"

	"go.uber.org/zap"

	"cotail/internal/kafka"
)

// poll returns the next ticks, and whether Kafka answered.
//
// While it reads an unbroken log, even an instance that has been replaced gives
// the right output, and so does no harm. Past a break it would not: its successor
// may have seen the ticks that are now gone. So only the owner crosses one.
func (p *partition) poll(ctx context.Context, a *kafka.Assignment) (records []kafka.Record, answered bool) {
	before := p.position()
	p.jumps = p.jumps[:0]
	records, err := p.ticks.Poll(ctx, pollWait)
	if len(p.jumps) == 0 {
		return records, err == nil
	}
	if refused := a.Commit(p.id, max(p.saved.Offset, 0)); refused != nil {
		p.log.Info("stopping at a break in the log until the group confirms this owner", zap.Error(refused))
		p.ticks.TopicID, p.ticks.Offset = before.TopicID, before.Offset
		kafka.Sleep(ctx, commitRetry)
		return nil, false
	}
	for _, j := range p.jumps {
		p.cross(j)
	}
	return records, err == nil
}

// cross goes past a break in the log. The pairs keep their history, and since
// each accepts only ticks later than its last, none can count twice.
func (p *partition) cross(j kafka.Jump) {
	logJump(p.log, p.ticks.Topic, j)
	switch j.Cause {
	case kafka.Expired:
		p.monitor.count(&tally{lostTicks: uint64(j.To - j.From)})
	case kafka.Recreated, kafka.Shortened:
		p.epoch++
	}
	p.mustSave = true
}
