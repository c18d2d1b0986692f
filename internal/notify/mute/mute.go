// Package mute keeps the group's mutes: the spans of time in which the channels
// hold back the alerts of some pairs or books. They are stored in Kafka, so they
// hold on every instance and through restarts, and stay for a while after their
// end as a record of who muted what.
package mute

import (
	"time"

	"cotail/internal/config/pattern"
)

// A Mute holds back the alerts of the pairs and books that a pattern matches. Its
// JSON is stored, and must open in every later release.
type Mute struct {
	Pattern pattern.Pattern `json:"pattern"`
	From    time.Time       `json:"from"`
	Until   time.Time       `json:"until"` // brought forward if it is ended early
	By      string          `json:"by"`
	Comment string          `json:"comment,omitempty"`
	EndedBy string          `json:"ended_by,omitempty"` // if it was ended early
}

// Active reports whether the mute has yet to end. Neither its start nor an early
// end is compared with now, as they come from another machine's clock.
func (m Mute) Active(now time.Time) bool { return m.EndedBy == "" && now.Before(m.Until) }

// A List holds mutes, active and ended, the oldest first.
type List []Mute

// Active returns the mutes that have yet to end.
func (l List) Active(now time.Time) List {
	var active List
	for _, m := range l {
		if m.Active(now) {
			active = append(active, m)
		}
	}
	return active
}

// Find returns the active mute of a pair or book. Of several it returns the one
// that ends last.
func (l List) Find(name string, now time.Time) (last Mute, found bool) {
	for _, m := range l {
		if m.Active(now) && m.Until.After(last.Until) && m.Pattern.Match(name) {
			last, found = m, true
		}
	}
	return last, found
}

// Covered reports whether a pair or book was muted at a time in the past.
func (l List) Covered(name string, at time.Time) bool {
	for _, m := range l {
		if !at.Before(m.From) && at.Before(m.Until) && m.Pattern.Match(name) {
			return true
		}
	}
	return false
}
