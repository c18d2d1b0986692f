package notify

import (
	"slices"
	"time"

	"cotail/alerts"
)

// While a book's jump alert fires, it stands for those of its members.
const (
	bookJump = "book_jump"
	pairJump = "tdc_jump"
)

// maxSpans is how many alerts of a book are remembered, for members that lag it.
const maxSpans = 16

// A bookLog knows when each book's jump alert has fired, by ruleKey. It follows
// every such alert in the topic, whatever the channel's routes.
type bookLog map[string]*bookHistory

// A bookHistory is the jump alerts of one book and rule. Its JSON is stored.
type bookHistory struct {
	Book  string   `json:"book"`
	Pairs []string `json:"pairs"` // sorted; as of the latest alert
	Spans []span   `json:"spans"` // oldest first
}

// A span is the life of an alert, by the times of its ticks.
type span struct {
	ID    string    `json:"id"`
	From  time.Time `json:"from"`
	Until time.Time `json:"until,omitzero"` // zero while it fires
}

// observe takes any alert, and reports whether it changed the log.
func (l bookLog) observe(a alerts.Alert) bool {
	if a.When != bookJump {
		return false
	}
	h := l[ruleKey(a)]
	if h == nil {
		h = &bookHistory{Book: a.Pair}
		l[ruleKey(a)] = h
	}
	i := slices.IndexFunc(h.Spans, func(s span) bool { return s.ID == a.ID })
	switch {
	case i >= 0 && a.State == alerts.Resolved && h.Spans[i].Until.IsZero():
		h.Spans[i].Until = a.Time
	case i >= 0, len(h.Spans) == maxSpans && a.Time.Before(h.Spans[0].From):
		return false // a repeat
	default:
		h.begin(a)
	}
	return true
}

// begin adds the span of an alert that is new, though it may be over already.
func (h *bookHistory) begin(a alerts.Alert) {
	next := span{ID: a.ID, From: a.Time, Until: a.Time}
	if a.State == alerts.Firing {
		next.Until = time.Time{}
		h.Pairs = slices.Sorted(slices.Values(a.Pairs.List()))
		for i := range h.Spans {
			if h.Spans[i].Until.IsZero() { // it has lost its end
				h.Spans[i].Until = a.Time
			}
		}
	}
	h.Spans = append(h.Spans, next)
	h.Spans = h.Spans[max(len(h.Spans)-maxSpans, 0):]
}

// isFiring reports whether one of the books has the pair as a member, and is firing.
func (l bookLog) isFiring(pair string, books []string) bool {
	return l.hasSpan(pair, books, func(s span) bool { return s.Until.IsZero() })
}

// wasFiring is isFiring for the time of a tick, in an alert that is over.
func (l bookLog) wasFiring(pair string, books []string, at time.Time) bool {
	return l.hasSpan(pair, books, func(s span) bool { return !at.Before(s.From) && !at.After(s.Until) })
}

func (l bookLog) hasSpan(pair string, books []string, matches func(span) bool) bool {
	for _, h := range l {
		_, isMember := slices.BinarySearch(h.Pairs, pair)
		if isMember && slices.Contains(books, h.Book) && slices.ContainsFunc(h.Spans, matches) {
			return true
		}
	}
	return false
}
