package stream

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"time"

	"go.uber.org/zap"

	"cotail/alerts"
	"cotail/internal/engine"
	"cotail/internal/kafka"
)

const (
	staleCheckEvery  = time.Second
	staleReadTimeout = 10 * time.Second // of one reading, which may be stuck on a partition that is gone
)

const reasonStale = "the monitor no longer follows it, as the pair's settings, history or partition changed"

// A staleAlertResolver resolves alerts that are open in the alert topic and that
// no engine holds. An alert goes stale when its pair loses its state or moves to
// another partition, or when it fired after the last checkpoint and the instance
// then crashed and came back with other settings.
//
// An engine may also lack an alert because it has yet to read the tick again, or
// has just resolved it. So an alert must be missed twice, each time after its
// partition has caught up and flushed anew, and still be open when the topic has
// then been read to its end. An unbroken run never has one.
type staleAlertResolver struct {
	monitor *Monitor
	readers []*kafka.Reader
	open    map[string]*openAlert   // by id
	ended   map[[2]string]alertHead // the latest resolution of each pair and rule
}

// An alertHead is what is decoded of every alert.
type alertHead struct {
	ID       string       `json:"id"`
	Pair     string       `json:"pair"`
	Rule     string       `json:"rule"`
	State    alerts.State `json:"state"`
	Time     time.Time    `json:"time"`
	Seq      int64        `json:"seq"`
	ResetAt  time.Time    `json:"reset_at"`
	Estimate *struct{}    `json:"estimate"` // only an engine fires with one
}

func (a alertHead) after(b alertHead) bool {
	return cmp.Or(a.ResetAt.Compare(b.ResetAt), a.Time.Compare(b.Time), cmp.Compare(a.Seq, b.Seq)) > 0
}

type openAlert struct {
	alertHead
	message []byte
	checked time.Time // when it was read, or last checked for
	misses  int
	status  PairStatus // at the last miss
}

func (m *Monitor) resolveStaleAlerts(ctx context.Context) error {
	s := staleAlertResolver{monitor: m, open: make(map[string]*openAlert), ended: make(map[[2]string]alertHead)}
	for kafka.Sleep(ctx, staleCheckEvery) {
		owned, _ := m.owned()
		for _, p := range owned {
			s.check(p)
		}
		if s.readToEnd(ctx) != nil {
			continue
		}
		if err := s.resolveMissed(ctx); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (s *staleAlertResolver) check(p *partition) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	for _, a := range s.open {
		pair := p.pairs[a.Pair]
		if pair == nil || !p.stats.CaughtUp.After(a.checked) {
			continue
		}
		status := p.status(pair)
		unread := status.Status.Time.Before(a.Time) && !p.resetAt[a.Pair].After(a.ResetAt) // the alert's tick
		switch {
		case !s.monitor.statuses.isHome(&status), status.Status.WarmingUp, unread:
		case slices.ContainsFunc(status.Status.Firing, func(held alerts.Alert) bool { return held.ID == a.ID }):
			a.checked, a.misses = now, 0
		default:
			a.checked, a.misses, a.status = now, a.misses+1, status
		}
	}
}

func (s *staleAlertResolver) readToEnd(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, staleReadTimeout)
	defer cancel()
	client, name := s.monitor.client.kafka, s.monitor.client.config.Topics.Alerts
	topic, err := client.Topic(ctx, name)
	if err != nil {
		return err
	}
	for partition := range topic.Partitions() {
		if partition == len(s.readers) {
			s.readers = append(s.readers, &kafka.Reader{Client: client, Topic: name, Partition: partition, Offset: kafka.Oldest})
		}
		if err := s.readers[partition].ReadToEnd(ctx, s.track); err != nil {
			return err
		}
	}
	return nil
}

func (s *staleAlertResolver) track(r kafka.Record) {
	var a alertHead
	if json.Unmarshal(r.Value, &a) != nil {
		return
	}
	subject := [2]string{a.Pair, a.Rule}
	last, anyEnded := s.ended[subject]
	// A stalled instance may repeat a firing after its end. But a larger crash
	// fires on the very tick that ends the one before.
	fresh := !anyEnded || a.after(last) || !last.after(a) && a.ID != last.ID
	switch {
	case a.State == alerts.Resolved:
		if delete(s.open, a.ID); fresh {
			s.ended[subject] = a
		}
	case fresh && a.Estimate != nil:
		s.open[a.ID] = &openAlert{alertHead: a, message: bytes.Clone(r.Value), checked: time.Now()}
	}
}

func (s *staleAlertResolver) resolveMissed(ctx context.Context) error {
	var records []kafka.Record
	for id, a := range s.open {
		if a.misses < 2 {
			continue
		}
		delete(s.open, id)
		if message, err := a.resolution(); err == nil {
			records = append(records, kafka.Record{Key: []byte(a.Pair), Value: message})
			s.monitor.sampledLog.Warn("resolving an alert that its pair no longer holds",
				zap.String("pair", a.Pair), zap.String("rule", a.Rule), zap.String("id", id))
		}
	}
	if len(records) == 0 {
		return nil
	}
	return s.monitor.client.kafka.Publish(ctx, s.monitor.client.config.Topics.Alerts, records...)
}

// resolution returns the alert's end, at the pair's last tick.
func (a *openAlert) resolution() ([]byte, error) {
	var firing alerts.Alert
	if err := json.Unmarshal(a.message, &firing); err != nil {
		return nil, err
	}
	return json.Marshal(closeAlert(firing, reasonStale, &a.status.Status))
}

// closeAlert returns the end of an alert that its rule did not resolve.
func closeAlert(a alerts.Alert, reason string, last *engine.Status) alerts.Alert {
	a = a.Withdraw(reason)
	a.Estimate = last.Reading
	if last.Ticks > 0 {
		a.Time = last.Time
	}
	if last.Reading != nil {
		a.Seq = last.Reading.Seq
	}
	return a
}
