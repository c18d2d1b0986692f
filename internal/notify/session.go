package notify

import (
	"context"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"cotail/alerts"
	"cotail/internal/kafka"
)

// Pacing of the channels that people read.
const (
	groupWait = time.Second // so that the alerts of one market move come together
	burst     = 5           // messages that may go singly before digests take over
)

// A session is a worker's work from taking a channel over until losing it.
type session struct {
	Channel
	*worker
	*progress
	queue   chan kafka.Record
	waiting []pending
	budget  *rate.Limiter // of messages to people
}

func (s *session) work(ctx context.Context) error {
	var reminder <-chan time.Time
	if _, ok := s.Sender.(resender); ok {
		reminder = time.After(0) // the last owner may have been gone a while
	}
	for {
		var err error
		select {
		case r := <-s.queue:
			s.admit(r)
			s.admitQueued()
			if err = s.deliverWaiting(ctx); err == nil {
				err = s.saveCursor(ctx)
			}
		case <-reminder:
			err = s.resend(ctx)
			reminder = time.After(s.ResendEvery)
		case <-ctx.Done():
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
	}
}

// admit puts what a record holds for this channel on the waiting list.
func (s *session) admit(r kafka.Record) {
	defer s.backlog.Add(-1)
	s.cursor.Advance(r)
	switch a, err := decode(r.Value); {
	case err != nil:
		s.log.Warn("skipped a record that is no alert", zap.Int("partition", r.Partition), zap.Int64("offset", r.Offset), zap.Error(err))
	case s.Wants(a) || s.sentLog.isOpen(a): // whoever heard it fire hears it end, whatever the routes are by then
		fresh := s.sentLog.admit(a)
		if len(fresh) == 0 {
			s.repeats.Add(1)
		}
		s.waiting = append(s.waiting, fresh...)
		s.backlog.Add(int64(len(fresh)))
	}
}

func (s *session) admitQueued() {
	for range len(s.queue) {
		s.admit(<-s.queue)
	}
}

// deliverWaiting empties the waiting list, singly or in digests.
func (s *session) deliverWaiting(ctx context.Context) error {
	if len(s.waiting) == 0 {
		return nil
	}
	if d, ok := s.Sender.(digester); ok {
		untilAffordable := time.Duration((1 - s.budget.Tokens()) * float64(s.DigestEvery))
		if err := sleep(ctx, max(groupWait, untilAffordable)); err != nil {
			return err
		}
		s.admitQueued()
		if !s.budget.AllowN(time.Now(), len(s.waiting)) {
			// A digest means a flood, so it spends the whole budget.
			s.budget.ReserveN(time.Now(), max(int(s.budget.Tokens()), 1))
			return s.deliverDigests(ctx, d)
		}
	}
	for len(s.waiting) > 0 {
		if err := s.deliver(ctx, 1, s.single(s.waiting[0].alert)); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) deliverDigests(ctx context.Context, d digester) error {
	rest := make([]alerts.Alert, len(s.waiting))
	for i, n := range s.waiting {
		rest[i] = n.alert
	}
	for len(rest) > 0 {
		batch := rest[:d.Fit(rest)]
		if err := s.deliver(ctx, len(batch), func(ctx context.Context) error { return d.SendDigest(ctx, batch) }); err != nil {
			return err
		}
		rest = rest[len(batch):]
	}
	return nil
}

// deliver sends the message that stands for the first n waiting alerts, and
// records it before the next is begun.
func (s *session) deliver(ctx context.Context, n int, m message) error {
	finishing, cancel := withGracePeriod(ctx)
	defer cancel()
	refusal, err := s.sendWithRetry(ctx, finishing, m)
	if err != nil {
		return err
	}
	done := s.waiting[:n]
	s.waiting = s.waiting[n:]
	s.backlog.Add(int64(-n))
	if refusal == nil {
		s.sent.Add(int64(n))
	} else {
		s.refused.Add(int64(n))
		s.health.lost(refusal)
	}
	for _, d := range done {
		fields := []zap.Field{zap.String("id", d.alert.ID), zap.String("pair", d.alert.Pair), zap.String("rule", d.alert.Rule), zap.String("state", string(d.alert.State))}
		if refusal == nil {
			s.log.Debug("sent an alert", fields...)
		} else {
			s.log.Error("the channel refused an alert for good", append(fields, zap.Error(refusal))...)
		}
	}
	return s.saveSent(finishing, done)
}

// resend makes one attempt, as the next is never far off.
func (s *session) resend(ctx context.Context) error {
	if err := s.guard.wait(ctx); err != nil {
		return err
	}
	firing := s.sentLog.firing()
	err := s.attempt(ctx, func(ctx context.Context) error { return s.Sender.(resender).Resend(ctx, firing) })
	if err == nil || ctx.Err() != nil {
		s.failing.Store(0)
		return ctx.Err()
	}
	s.failing.Store(1)
	s.retries.Add(1)
	s.log.Warn("cannot renew the firing alerts; will try again", zap.Int("alerts", len(firing)), zap.Duration("in", s.ResendEvery), zap.Error(err))
	return nil
}
