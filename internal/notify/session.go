package notify

import (
	"context"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"cotail/internal/kafka"
)

const (
	// groupWait lets the alerts of one market move come together.
	groupWait = time.Second
	// burst is how many messages people may get singly before digests take over.
	burst = 5
	// recheckEvery is how often what is held back or deferred is looked at again.
	recheckEvery = time.Second
	// catchUpTimeout ends the wait for a record that retention may have deleted.
	catchUpTimeout = 10 * time.Second
)

// A session is a worker's work from taking a channel over, until it loses the
// channel or the channel's settings change.
type session struct {
	Channel
	*worker
	*progress
	began  time.Time
	budget *rate.Limiter // of messages to people

	// An alert moves through these in turn. It may stop in progress.holds on the way.
	queue   chan kafka.Record
	arrived []arrival
	waiting []*pending

	sentAt map[string]time.Time // by id, of alerts whose end must wait; zero until sent
}

func newSession(c Channel, w *worker, p *progress) *session {
	return &session{
		Channel: c, worker: w, progress: p, began: time.Now(),
		budget: rate.NewLimiter(rate.Every(c.DigestEvery), burst),
		queue:  make(chan kafka.Record, readAhead), sentAt: map[string]time.Time{},
	}
}

func (s *session) work(ctx context.Context) error {
	var reminder <-chan time.Time
	if _, ok := s.Sender.(resender); ok {
		reminder = time.After(0) // the last owner may have been gone a while
	}
	s.dropRemovedRecipients()
	for {
		s.held.Store(s.holds.firing())
		var recheck <-chan time.Time
		if len(s.holds) > 0 || len(s.deferred) > 0 {
			recheck = time.After(recheckEvery)
		}
		select {
		case r := <-s.queue:
			s.route(r)
		case <-recheck:
		case <-reminder:
			if err := s.resend(ctx); err != nil {
				return err
			}
			reminder = time.After(s.ResendEvery)
		case <-ctx.Done():
			return ctx.Err()
		}
		if err := s.flush(ctx); err != nil {
			return err
		}
	}
}

// flush delivers all that is due, and then records how far the topic has been read.
func (s *session) flush(ctx context.Context) error {
	for len(s.arrived) > 0 || len(s.waiting) > 0 || s.hasHoldToRelease() {
		if err := sleep(ctx, s.untilNextBatch()); err != nil {
			return err
		}
		if err := s.collect(ctx); err != nil {
			return err
		}
		if err := s.deliverWaiting(ctx); err != nil {
			return err
		}
	}
	if err := s.retryDeferred(ctx); err != nil {
		return err
	}
	return s.checkpoint(ctx)
}

// route passes a record on if it is an alert for this channel.
func (s *session) route(r kafka.Record) {
	s.advance(r)
	a, err := decode(r.Value)
	if err != nil {
		s.backlog.Add(-1)
		s.log.Warn("skipped a record that is no alert", zap.Int("partition", r.Partition), zap.Int64("offset", r.Offset), zap.Error(err))
		return
	}
	if s.books.observe(a) {
		s.markChanged(bookPrefix + ruleKey(a))
	}
	// Whoever heard it fire hears it end, whatever the routes are by then.
	if s.Wants(a) || s.sentLog.isOpen(a) {
		s.arrived = append(s.arrived, arrival{Alert: a, Published: r.Time})
	} else {
		s.backlog.Add(-1)
	}
}

// collect moves all that has been read, and the holds that are over, to the waiting list.
func (s *session) collect(ctx context.Context) error {
	for range len(s.queue) {
		s.route(<-s.queue)
	}
	s.admitArrived()
	if s.hasHoldToRelease() {
		caughtUp, err := s.catchUp(ctx)
		if err != nil {
			return err
		}
		s.admitArrived()
		s.releaseHolds(caughtUp)
	}
	s.held.Store(s.holds.firing())
	return nil
}

// catchUp routes the topic's records up to its present end, so that no alert is
// released whose end, or whose book's alert, is there to be read. It reports false
// if they were too many to hold at once.
func (s *session) catchUp(ctx context.Context) (bool, error) {
	start, err := s.client.Tail(ctx, s.topic, wholeTopic)
	if err != nil {
		return false, err
	}
	end, err := s.client.Tail(ctx, s.topic, 0)
	if err != nil {
		return false, err
	}
	for !hasReached(end, start, s.cursor) {
		if len(s.arrived) >= readAhead {
			return false, nil
		}
		select {
		case r := <-s.queue:
			s.route(r)
		case <-time.After(catchUpTimeout):
			return true, nil
		case <-ctx.Done():
			return false, ctx.Err()
		}
	}
	return true, nil
}

// wholeTopic is more records than any partition has.
const wholeTopic = 1 << 62

// hasReached reports whether each partition's end has been reached by one of the cursors.
func hasReached(end kafka.Cursor, cursors ...kafka.Cursor) bool {
	for partition, offset := range end.Offsets {
		var furthest int64
		for _, c := range cursors {
			if c.TopicID == end.TopicID {
				furthest = max(furthest, c.Offsets[partition])
			}
		}
		if furthest < offset {
			return false
		}
	}
	return true
}

// resend makes one attempt, as the next is never far off.
func (s *session) resend(ctx context.Context) error {
	if err := s.guard.wait(ctx); err != nil {
		return err
	}
	firing := s.sentLog.firing()
	problem := s.attempt(ctx, func(ctx context.Context) error { return s.Sender.(resender).Resend(ctx, firing) })
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case problem != nil:
		s.noteFailure(problem)
		s.log.Warn("cannot renew the firing alerts; will try again",
			zap.Int("alerts", len(firing)), zap.Duration("in", s.ResendEvery), zap.Error(problem))
	case len(firing) > 0: // otherwise nothing was sent
		s.noteSuccess()
	}
	return nil
}
