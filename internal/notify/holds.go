package notify

import (
	"maps"
	"slices"
	"time"

	"go.uber.org/zap"

	"cotail/alerts"
)

// bookWait is how long the jump alert of a book's member waits for the book's own,
// which comes from another partition and perhaps another instance.
const bookWait = 5 * time.Second

// An arrival is an alert on its way to the waiting list. Its JSON is stored.
type arrival struct {
	Alert     alerts.Alert `json:"alert"`
	Published time.Time    `json:"published"`
	NotBefore time.Time    `json:"not_before,omitzero"`
	HeldBy    string       `json:"held_by,omitempty"` // what has kept it back, in words
}

// holds are the arrivals that are kept back: a queue for each ruleKey.
type holds map[string][]arrival

// firing counts the firing alerts that are held.
func (h holds) firing() (n int64) {
	for _, queue := range h {
		for i := range queue {
			if queue[i].Alert.State == alerts.Firing {
				n++
			}
		}
	}
	return n
}

// A verdict is what to do with the first arrival of a pair and rule.
type verdict int

const (
	keep           verdict = iota
	pass                   // to the waiting list
	passIfCaughtUp         // likewise, once the topic has been read to its end
	suppress               // it ended while it was held, so no one hears of it
	discard                // the channel no longer needs it
)

// admitArrived puts each arrival behind those held for its pair and rule, and lets
// through what need not be held.
func (s *session) admitArrived() {
	for _, next := range s.arrived {
		s.backlog.Add(-1)
		a, key := next.Alert, ruleKey(next.Alert)
		queue := s.holds[key]
		held := slices.IndexFunc(queue, func(h arrival) bool { return h.Alert.ID == a.ID })
		isRepeat := slices.ContainsFunc(queue, func(h arrival) bool { return h.Alert.ID == a.ID && h.Alert.State == a.State })
		switch {
		case isRepeat || s.sentLog[key].knows(a):
			s.repeats.Add(1)
			continue
		case a.State == alerts.Resolved && held < 0:
			queue = slices.Insert(queue, 0, next) // it ends an alert from before those held
		default:
			queue = append(queue, s.withReasonToWait(next))
		}
		s.advanceQueue(key, queue, false)
	}
	s.arrived = nil
}

// withReasonToWait marks an alert that cannot pass until more of the topic is known.
func (s *session) withReasonToWait(next arrival) arrival {
	a := next.Alert
	if a.State != alerts.Firing {
		return next
	}
	if s.shared.current().mutes.Covered(a.Pair, next.Published) {
		next.HeldBy = heldByMute
	}
	if a.When == pairJump && len(s.BooksOf(a.Pair)) > 0 {
		next.NotBefore = time.Now().Add(bookWait)
	}
	return next
}

// hasHoldToRelease reports whether anything held would move once the topic is read.
func (s *session) hasHoldToRelease() bool {
	for _, queue := range s.holds {
		if s.decide(queue) != keep {
			return true
		}
	}
	return false
}

// releaseHolds lets through the holds that are over, the oldest first.
func (s *session) releaseHolds(caughtUp bool) {
	keys := slices.Sorted(maps.Keys(s.holds))
	slices.SortStableFunc(keys, func(a, b string) int { return s.holds[a][0].Published.Compare(s.holds[b][0].Published) })
	for _, key := range keys {
		s.advanceQueue(key, s.holds[key], caughtUp)
	}
}

// advanceQueue acts on the arrivals of one pair and rule, and holds those that remain.
func (s *session) advanceQueue(key string, queue []arrival, caughtUp bool) {
	before := len(s.holds[key])
	changed := len(queue) != before
	for len(queue) > 0 {
		v := s.decide(queue)
		if v == keep || v == passIfCaughtUp && !caughtUp {
			break
		}
		switch v {
		case suppress:
			queue = s.suppressFirst(queue)
		case discard:
			queue = queue[1:]
		default:
			s.enqueue(s.withHoldNote(queue))
			queue = queue[1:]
		}
		changed = true
	}
	if len(queue) == 0 {
		delete(s.holds, key)
	} else {
		s.holds[key] = queue
	}
	if changed && before+len(queue) > 0 {
		s.markChanged(heldPrefix + key)
	}
}

// decide says what to do with the first of a queue, and notes in it what keeps it back.
func (s *session) decide(queue []arrival) verdict {
	first, now := &queue[0], time.Now()
	a := first.Alert
	switch {
	case s.sentLog[ruleKey(a)].knows(a): // the holds are stored less often than the log
		return discard
	case a.State == alerts.Resolved && len(queue) == 1 && s.endIsTooSoon(a, now):
		return keep
	case a.State == alerts.Resolved:
		return pass
	case !s.Wants(a):
		return discard
	case now.Before(first.NotBefore):
		return keep
	}
	reason := s.holdReason(a, now)
	switch {
	case reason != "" && len(queue) == 1:
		first.HeldBy = reason
		return keep
	case reason != "" || len(queue) > 1 && s.wasHeldAt(queue[1]):
		return suppress
	case first.HeldBy != "" || !first.NotBefore.IsZero():
		return passIfCaughtUp
	}
	return pass
}

const heldByMute = "a mute"

// holdReason names what keeps a firing alert back now, if anything does.
func (s *session) holdReason(a alerts.Alert, now time.Time) string {
	if _, muted := s.shared.current().mutes.Find(a.Pair, now); muted {
		return heldByMute
	}
	if a.When == pairJump && s.books.isFiring(a.Pair, s.BooksOf(a.Pair)) {
		return "its book's alert"
	}
	return ""
}

// wasHeldAt reports whether an alert's end came within a mute, or within its book's
// alert. The channel may be reading it long after.
func (s *session) wasHeldAt(end arrival) bool {
	a := end.Alert
	if s.shared.current().mutes.Covered(a.Pair, end.Published) {
		return true
	}
	return a.When == pairJump && s.books.wasFiring(a.Pair, s.BooksOf(a.Pair), a.Time)
}

// endIsTooSoon reports whether the service may yet have to tell anyone that a fired.
func (s *session) endIsTooSoon(a alerts.Alert, now time.Time) bool {
	least := s.MinDuration(a.Severity)
	if least == 0 || !s.sentLog.isOpen(a) {
		return false
	}
	sent, known := s.sentAt[a.ID]
	if !known {
		sent = s.began // by an earlier session
	}
	return sent.IsZero() || now.Before(sent.Add(least))
}

// suppressFirst drops the firing alert at the head of a queue, with its end. It goes
// in the log as over, so that a repeat of it is dropped too.
func (s *session) suppressFirst(queue []arrival) []arrival {
	a, rest := queue[0].Alert, queue[1:]
	end := a.Withdraw(reasonSuperseded)
	if i := slices.IndexFunc(rest, func(h arrival) bool { return h.Alert.ID == a.ID }); i >= 0 {
		end = rest[i].Alert
		rest = slices.Delete(rest, i, i+1)
	}
	for _, p := range s.sentLog.admit(end) {
		if p.alert.ID != a.ID { // an earlier alert that lost its end
			s.addWaiting(p)
		}
	}
	s.markChanged(ruleKey(a))
	s.suppressed.Add(1)
	s.log.Info("an alert ended while it was held back, and is not sent",
		zap.String("id", a.ID), zap.String("pair", a.Pair), zap.String("rule", a.Rule))
	return rest
}

// withHoldNote returns the first alert of a queue, and tells people why it is late.
func (s *session) withHoldNote(queue []arrival) alerts.Alert {
	a := queue[0].Alert
	if queue[0].HeldBy != "" && len(queue) == 1 && s.isForPeople() {
		a.Summary += " It was held back by " + queue[0].HeldBy + ", and is still firing."
	}
	return a
}

// enqueue enters an alert in the log, and puts what to send for it on the waiting list.
func (s *session) enqueue(a alerts.Alert) {
	for _, p := range s.sentLog.admit(a) {
		s.addWaiting(p)
	}
}

func (s *session) addWaiting(p *pending) {
	s.waiting = append(s.waiting, p)
	s.backlog.Add(1)
	if p.alert.State == alerts.Firing && s.MinDuration(p.alert.Severity) > 0 {
		s.sentAt[p.alert.ID] = time.Time{}
	}
}
