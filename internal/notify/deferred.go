package notify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/cenkalti/backoff/v5"
	"go.uber.org/zap"

	"cotail/alerts"
	"cotail/internal/notify/sender"
)

// maxDeferred is how many alerts wait for one recipient: about half a Kafka message.
const maxDeferred = 400

// A mailbox is a recipient who cannot take mail for now, and what is waiting for
// them. The others get theirs meanwhile. Its JSON is stored.
type mailbox struct {
	Alerts []alerts.Alert `json:"alerts"`
	Error  string         `json:"error"`

	delays  *backoff.ExponentialBackOff
	retryAt time.Time
}

// sendToUndeferred mails a batch to the recipients who have nothing waiting before it.
func (s *session) sendToUndeferred(batch []alerts.Alert) sendFunc {
	m := s.Sender.(mailer)
	recipients := slices.DeleteFunc(m.Recipients(), func(to string) bool { return s.deferred[to] != nil })
	if len(recipients) == 0 {
		return nil
	}
	return func(ctx context.Context) error { return m.SendTo(ctx, recipients, batch) }
}

// deferMail keeps a batch for the recipients who did not get it.
func (s *session) deferMail(ctx context.Context, batch []alerts.Alert, failure *sender.Error) error {
	if failure != nil {
		for _, to := range failure.Deferred {
			s.deferred[to] = cmp.Or(s.deferred[to], new(mailbox))
			s.postpone(to, failure)
		}
	}
	var keys []string
	for to, box := range s.deferred {
		box.add(batch)
		if extra := len(box.Alerts) - maxDeferred; extra > 0 {
			box.Alerts = box.Alerts[extra:]
			s.noteLoss(extra, fmt.Errorf("%s has had over %d alerts waiting, so the oldest were dropped", to, maxDeferred))
			s.log.Error("dropped the oldest alerts waiting for a recipient", zap.String("to", to), zap.Int("alerts", extra))
		}
		keys = append(keys, deferredPrefix+to)
	}
	return s.saveNow(ctx, keys...)
}

func (b *mailbox) add(batch []alerts.Alert) {
	for _, a := range batch {
		a.Estimate, a.Pairs = nil, alerts.Names{} // no mail shows them
		if !slices.ContainsFunc(b.Alerts, func(b alerts.Alert) bool { return b.ID == a.ID && b.State == a.State }) {
			b.Alerts = append(b.Alerts, a)
		}
	}
}

// postpone sets the time of the next attempt for a recipient.
func (s *session) postpone(to string, problem error) {
	box := s.deferred[to]
	if box.delays == nil {
		box.delays = newBackoff()
	}
	wait := box.delays.NextBackOff()
	box.Error, box.retryAt = problem.Error(), time.Now().Add(wait)
	s.noteFailure(problem)
	s.log.Warn("cannot deliver to a recipient; will try again",
		zap.String("to", to), zap.Duration("in", wait.Round(time.Millisecond)), zap.Error(problem))
}

// retryDeferred makes one attempt for each recipient whose time has come, with all
// that is waiting for them as one digest.
func (s *session) retryDeferred(ctx context.Context) error {
	for _, to := range slices.Sorted(maps.Keys(s.deferred)) {
		if time.Now().Before(s.deferred[to].retryAt) {
			continue
		}
		if err := s.retryMailbox(ctx, to); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) retryMailbox(ctx context.Context, to string) error {
	finishing, cancel := withGracePeriod(ctx)
	defer cancel()
	batch := s.deferred[to].Alerts
	problem, err := s.pacedAttempt(ctx, finishing, func(ctx context.Context) error {
		return s.Sender.(mailer).SendTo(ctx, []string{to}, batch)
	})
	switch {
	case err != nil:
		return err
	case problem != nil && problem.Kind != sender.Permanent:
		s.postpone(to, problem)
		return nil
	}
	delete(s.deferred, to)
	if problem == nil {
		s.noteSuccess()
	} else {
		s.noteLoss(len(batch), problem)
		s.log.Error("a recipient refused the alerts that were waiting", zap.String("to", to), zap.Int("alerts", len(batch)), zap.Error(problem))
	}
	return s.saveNow(finishing, deferredPrefix+to)
}

// dropRemovedRecipients forgets what was waiting for those no longer in the config.
func (s *session) dropRemovedRecipients() {
	for to := range s.deferred {
		if m, ok := s.Sender.(mailer); !ok || !slices.Contains(m.Recipients(), to) {
			delete(s.deferred, to)
			s.markChanged(deferredPrefix + to)
		}
	}
}

// deferredProblem says why a recipient is waiting, or is nil if none is.
func (s *session) deferredProblem() error {
	if len(s.deferred) == 0 {
		return nil
	}
	first := slices.Min(slices.Collect(maps.Keys(s.deferred)))
	return errors.New(s.deferred[first].Error)
}
