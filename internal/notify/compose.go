package notify

import (
	"context"
	"slices"
	"time"

	"cotail/alerts"
	"cotail/internal/notify/sender"
)

// A message is what is sent for some of the waiting alerts.
type message struct {
	items []*pending
	send  sendFunc // nil if the service need not hear of them
}

func alertsOf(items []*pending) []alerts.Alert {
	batch := make([]alerts.Alert, len(items))
	for i, p := range items {
		batch[i] = p.alert
	}
	return batch
}

// untilNextBatch is how long to let alerts gather before they are sent.
func (s *session) untilNextBatch() time.Duration {
	switch {
	case s.isForPeople():
		return max(groupWait, untilToken(s.budget), untilToken(s.rateLimit))
	case s.GroupWindow > 0:
		return groupWait
	}
	return 0
}

// deliverWaiting sends the alerts that are waiting now. More may join the list meanwhile.
func (s *session) deliverWaiting(ctx context.Context) error {
	batch := unfinished(s.waiting)
	inDigests := len(batch) > 0 && s.isForPeople() && !s.spendBudget(len(batch))
	if s.isForPeople() {
		sortWorstFirst(batch)
	}
	for len(batch) > 0 {
		m, err := s.compose(ctx, batch, inDigests)
		if err != nil {
			return err
		}
		if err := s.deliver(ctx, m); err != nil {
			return err
		}
		batch = skipDone(batch)
	}
	return nil
}

// spendBudget spends the budget of n messages if it can. If not, they are a flood,
// and their digest spends all there is.
func (s *session) spendBudget(n int) bool {
	now := time.Now()
	if hasTokens(s.rateLimit, n) && s.budget.AllowN(now, n) {
		return true
	}
	s.budget.ReserveN(now, max(int(s.budget.Tokens()), 1))
	return false
}

// sortWorstFirst orders a batch by the worst alert of each pair and rule, and keeps
// the order within each. So of several messages, the first has the worst.
func sortWorstFirst(batch []*pending) {
	worst, position := map[string]*pending{}, map[string]int{}
	for i, p := range batch {
		if other, seen := worst[p.key]; !seen {
			worst[p.key], position[p.key] = p, i
		} else if sender.WorstFirst(p.alert, other.alert) < 0 {
			worst[p.key] = p
		}
	}
	slices.SortStableFunc(batch, func(a, b *pending) int {
		if order := sender.WorstFirst(worst[a.key].alert, worst[b.key].alert); order != 0 {
			return order
		}
		return position[a.key] - position[b.key]
	})
}

// unfinished returns the alerts of a list that have yet to be sent.
func unfinished(list []*pending) []*pending {
	return slices.DeleteFunc(slices.Clone(list), func(p *pending) bool { return p.done })
}

// skipDone returns a list from its first unfinished alert on.
func skipDone(list []*pending) []*pending {
	for len(list) > 0 && list[0].done {
		list = list[1:]
	}
	return list
}

// compose returns the message for the first alert of a batch, and any that go with it.
func (s *session) compose(ctx context.Context, batch []*pending, asDigest bool) (message, error) {
	if p, ok := s.Sender.(pager); ok {
		return s.composeEvent(ctx, p, batch)
	}
	m := message{items: batch[:1], send: s.single(batch[0].alert)}
	if asDigest {
		d := s.Sender.(digester)
		rest := unfinished(batch)
		m.items = rest[:d.Fit(alertsOf(rest))]
		m.send = func(ctx context.Context) error { return d.SendDigest(ctx, alertsOf(m.items)) }
	}
	if len(s.deferred) > 0 {
		m.send = s.sendToUndeferred(alertsOf(m.items))
	}
	return m, nil
}

// firstOfEach returns the alerts of a list that have none of their pair and rule
// still to be sent before them.
func firstOfEach(list []*pending) []*pending {
	var first []*pending
	seen := map[string]bool{}
	for _, p := range list {
		if !p.done && !seen[p.key] {
			seen[p.key] = true
			first = append(first, p)
		}
	}
	return first
}
