package stream

import (
	"context"
	"maps"
	"slices"
	"time"

	"go.uber.org/zap"

	"cotail/alerts"
	"cotail/internal/kafka"
	"cotail/internal/kafka/command"
)

// retiredKept is how many retired pairs of a partition keep their reset time, in
// case they tick again.
const retiredKept = 1000

// execute carries out an operator's command, and queues the ends of the pair's
// alerts. The next flush records the result.
func (p *partition) execute(r *kafka.Record, c command.Command) {
	if c.Group != p.monitor.client.config.Group || c.Issued.Equal(p.resetAt[c.Pair]) {
		return // another group's, or written twice by a retry
	}
	result := command.Result{Command: c, Partition: p.id, Offset: r.Offset}
	old := p.pairs[c.Pair]
	var fresh *pair
	if old != nil && c.Action == command.Reset {
		var err error
		if fresh, err = p.emptyPair(c.Pair); err != nil {
			p.reject(r, err)
			return
		}
	}
	if old != nil {
		status := old.engine.Status()
		result.Ticks, result.Alerts = status.Ticks, len(status.Firing)+len(status.Withheld)
		reason := "an operator " + c.Action.Past() + " the pair"
		for _, a := range status.Firing {
			p.publishAlert(new(closeAlert(a, reason, &status)))
		}
		p.remove(old)
	}
	if fresh != nil {
		fresh.arrived = old.arrived // a silent feed is still silent
		p.add(fresh)
		p.markChanged(fresh)
	} else {
		p.statuses.AddTo(kafka.MetaPartition, p.monitor.statuses.keys.Key(c.Pair, p.id), nil)
	}
	p.setResetTime(c.Pair, c.Issued)
	p.executed, p.nextStatus = &result, time.Time{}
	p.mustSave, p.mustSaveSpare = true, true
}

// recordResult stores the result of the command just executed, if there is one.
func (p *partition) recordResult(ctx context.Context) error {
	if p.executed == nil {
		return nil
	}
	result := *p.executed
	p.executed, result.Executed = nil, time.Now().UTC()
	p.log.Info("an operator "+result.Action.Past()+" a pair", zap.String("pair", result.Pair),
		zap.String("by", result.By), zap.String("comment", result.Comment), zap.Int64("offset", result.Offset),
		zap.Int64("ticks_forgotten", result.Ticks), zap.Int("alerts_closed", result.Alerts))
	return command.Record(ctx, p.monitor.client.kafka, result)
}

// setResetTime records when a pair's history began again. The time always rises,
// whatever the operators' clocks say.
func (p *partition) setResetTime(name string, issued time.Time) {
	if p.resetAt == nil {
		p.resetAt = make(map[string]time.Time)
	}
	if last := p.resetAt[name]; !issued.After(last) {
		issued = last.Add(time.Nanosecond)
	}
	p.resetAt[name] = issued

	retired := slices.DeleteFunc(slices.Sorted(maps.Keys(p.resetAt)), func(name string) bool { return p.pairs[name] != nil })
	if len(retired) > retiredKept {
		delete(p.resetAt, slices.MinFunc(retired, func(a, b string) int { return p.resetAt[a].Compare(p.resetAt[b]) }))
	}
}

// markReset gives an alert of a pair that was reset an id of its own. The same
// ticks may be sent again, and their alerts must not pass for repeats.
func (p *partition) markReset(a *alerts.Alert) {
	if at, ok := p.resetAt[a.Pair]; ok {
		a.ID, a.ResetAt = alerts.ID(a.Pair, a.ID, at, 0), at
	}
}
