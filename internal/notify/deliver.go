package notify

import (
	"context"
	"slices"
	"time"

	"go.uber.org/zap"

	"cotail/alerts"
	"cotail/internal/notify/sender"
)

const (
	// overtakeAfter is how often a message is denied before others may go first.
	overtakeAfter = 3
	// maxOvertaken is how many of those the channel must accept, while it goes on
	// denying the message, before the fault is taken to be the message's.
	maxOvertaken = 3
)

// deliver sends a message until it is accepted or refused for good, however long
// that takes, and records it before the next is begun.
//
// A denial, such as 403, is most often of the credentials. Then every message would
// be denied, and all must wait until they are put right. But it may be of this
// message alone, which must not block the others. Trying one of them tells which.
func (s *session) deliver(ctx context.Context, m message) error {
	finishing, cancel := withGracePeriod(ctx)
	defer cancel()
	if m.send == nil {
		return s.finish(finishing, m, nil)
	}
	delays := newBackoff()
	for denials, overtaken := 0, 0; ; {
		problem, err := s.pacedAttempt(ctx, finishing, m.send)
		if err != nil {
			return err
		}
		if isSettled(problem) || problem.Kind == sender.Denied && overtaken >= maxOvertaken {
			return s.finish(finishing, m, problem)
		}
		s.noteFailure(problem)
		if problem.Kind == sender.Denied {
			denials++
			accepted, err := s.overtake(ctx, finishing, m, denials-overtakeAfter)
			if err != nil {
				return err
			}
			if accepted {
				overtaken++
				delays.Reset()
			}
		}
		wait := max(delays.NextBackOff(), problem.Wait)
		s.log.Warn("cannot deliver; will try again",
			zap.Duration("in", wait.Round(time.Millisecond)), zap.Int64("backlog", s.backlog.Load()), zap.Error(problem))
		if err := sleep(ctx, wait); err != nil {
			return err
		}
	}
}

// isSettled reports whether an attempt with this outcome was the message's last.
func isSettled(problem *sender.Error) bool {
	return problem == nil || problem.Kind == sender.Permanent || problem.Kind == sender.Partial
}

// overtake makes one attempt with an alert of another pair or rule than those of a
// denied message. Each turn from 0 up takes another, beginning with the newest.
func (s *session) overtake(ctx, finishing context.Context, denied message, turn int) (accepted bool, err error) {
	if turn < 0 {
		return false, nil
	}
	if len(s.waiting) < readAhead {
		if err := s.collect(ctx); err != nil {
			return false, err
		}
	}
	blocked := map[string]bool{}
	for _, p := range denied.items {
		blocked[p.key] = true
	}
	others := slices.DeleteFunc(firstOfEach(s.waiting), func(p *pending) bool { return blocked[p.key] })
	if len(others) == 0 {
		return false, nil
	}
	other := others[len(others)-1-turn%len(others)]
	m, err := s.compose(ctx, []*pending{other}, false)
	if err != nil {
		return false, err
	}
	if m.send == nil {
		return false, s.finish(finishing, m, nil)
	}
	problem, err := s.pacedAttempt(ctx, finishing, m.send)
	if err != nil || !isSettled(problem) {
		return false, err
	}
	return problem == nil, s.finish(finishing, m, problem)
}

// finish records that a message needs no further attempt.
func (s *session) finish(ctx context.Context, m message, problem *sender.Error) error {
	if err := s.deferMail(ctx, alertsOf(m.items), problem); err != nil {
		return err
	}
	lost := problem != nil && problem.Kind != sender.Partial
	for _, p := range m.items {
		p.done = true
		s.noteDone(p.alert)
		fields := []zap.Field{
			zap.String("id", p.alert.ID), zap.String("pair", p.alert.Pair),
			zap.String("rule", p.alert.Rule), zap.String("state", string(p.alert.State)),
		}
		if lost {
			s.log.Error("the channel refused an alert for good", append(fields, zap.Error(problem))...)
		} else {
			s.log.Debug("sent an alert", fields...)
		}
	}
	s.waiting = skipDone(s.waiting)
	s.backlog.Add(int64(-len(m.items)))
	if lost {
		s.noteLoss(len(m.items), problem)
	} else {
		s.sent.Add(int64(len(m.items)))
	}
	if !lost && m.send != nil {
		s.noteSuccess()
	}
	return s.saveSent(ctx, m.items)
}

// noteDone brings what is known of an alert up to date, once the channel has it.
func (s *session) noteDone(a alerts.Alert) {
	if a.State == alerts.Resolved {
		delete(s.sentAt, a.ID)
		s.leaveIncident(a)
	} else if _, timed := s.sentAt[a.ID]; timed {
		s.sentAt[a.ID] = time.Now()
	}
}

// noteSuccess records that the channel took a message.
func (s *session) noteSuccess() {
	waiting := s.deferredProblem()
	s.health.succeeded(waiting)
	if waiting == nil && s.failing.Swap(0) == 1 {
		s.log.Info("the channel works again")
	}
}

// noteFailure records an attempt that will be made again.
func (s *session) noteFailure(problem error) {
	s.health.failed(problem)
	s.failing.Store(1)
	s.retries.Add(1)
}

// noteLoss records that some alerts were given up on.
func (s *session) noteLoss(alerts int, problem error) {
	s.health.lost(problem)
	s.refused.Add(int64(alerts))
	if len(s.deferred) == 0 {
		s.failing.Store(0)
	}
}
