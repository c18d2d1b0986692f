package stream

import (
	"encoding/json"
	"time"

	"go.uber.org/zap"

	"cotail/alerts"
	"cotail/internal/engine"
	"cotail/internal/kafka"
	"cotail/internal/kafka/command"
)

// step takes one record, and queues its estimate and alerts or its rejection.
// A record that is not a tick may be an operator's command.
func (p *partition) step(r *kafka.Record) {
	pair, out, err := p.apply(r)
	if err != nil {
		if c, ok := command.Decode(r.Value); ok {
			p.execute(r, c)
		} else {
			p.reject(r, err)
		}
		return
	}
	p.markChanged(pair)
	p.unacknowledged.addTick(r.Time.UnixMilli())

	if out.Reading != nil {
		p.scratch = out.Reading.AppendJSON(p.scratch[:0])
		p.estimates.Add(pair.key, p.scratch)
		p.unacknowledged.estimates++
	}
	for i := range out.Alerts {
		p.publishAlert(&out.Alerts[i])
	}
}

// apply gives a record to its pair's engine. After an error nothing has changed.
func (p *partition) apply(r *kafka.Record) (*pair, engine.Output, error) {
	t, err := admit(r, &p.monitor.client.config.Limits)
	if err != nil {
		return nil, engine.Output{}, err
	}
	pair, known := p.pairs[string(t.Pair)]
	if !known {
		if pair, err = p.newPair(string(t.Pair)); err != nil {
			return nil, engine.Output{}, err
		}
	}
	previous := engine.LastTime(pair.engine)
	out, err := pair.engine.Step(engine.Tick{Pair: pair.name, Time: t.Time, Seq: t.Seq, X: t.X, Y: t.Y, WarmUp: t.WarmUp})
	p.noteFeeder(pair, r, err != nil)
	if err != nil {
		return nil, out, err
	}
	if !known {
		pair.strayKey = strayKey(r.Key, pair.name)
		p.add(pair)
	}
	p.revise(pair)
	pair.ticks++
	if pair.ticks == 1 {
		pair.first = t.Time
	}
	pair.arrived = r.Time.UnixMilli()
	if len(out.Alerts) == 0 && sameInterval(previous, t.Time, p.monitor.client.config.EstimateEvery) {
		out.Reading = nil
	}
	return pair, out, nil
}

// sameInterval decides which estimates are thinned out. It looks only at the ticks'
// times, so that reading them again publishes the same ones.
func sameInterval(previous, now time.Time, every time.Duration) bool {
	return every > 0 && !now.Truncate(every).After(previous)
}

func (p *partition) publishAlert(a *alerts.Alert) {
	p.markReset(a)
	message, err := json.Marshal(a)
	if err != nil {
		p.log.Error("cannot encode an alert", zap.String("pair", a.Pair), zap.String("id", a.ID), zap.Error(err))
		return
	}
	p.alerts.Add([]byte(a.Pair), message)
	p.unacknowledged.addAlert(AlertKind{a.Rule, string(a.State)})
	p.monitor.sampledLog.Info("alert", zap.String("pair", a.Pair), zap.String("rule", a.Rule),
		zap.String("state", string(a.State)), zap.String("id", a.ID), zap.String("summary", a.Summary))
}
