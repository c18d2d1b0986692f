package notify

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"time"

	"cotail/alerts"
)

// maxEntries is how many alerts of one pair and rule are known by id. Older ones
// are known by their time alone. Time would do for exact repeats, but a restart
// with other settings can fire an alert that is new and yet not the latest.
const maxEntries = 8

// A tick is a place in a pair's history.
type tick struct {
	Time    time.Time `json:"time"`
	Seq     int64     `json:"seq,omitempty"`
	ResetAt time.Time `json:"reset_at,omitzero"` // a pair's times may start again after a reset
}

func tickOf(a alerts.Alert) tick { return tick{a.Time, a.Seq, a.ResetAt} }

func (t tick) after(other tick) bool {
	return cmp.Or(t.ResetAt.Compare(other.ResetAt), t.Time.Compare(other.Time), cmp.Compare(t.Seq, other.Seq)) > 0
}

// An entry is an alert that a channel has been told of.
type entry struct {
	ID   string        `json:"id"`
	Last tick          `json:"last"`           // when it fired, or was resolved
	Open *alerts.Alert `json:"open,omitempty"` // until it is resolved
}

// A ruleLog is what a channel has been told about one pair and rule. Its JSON is
// stored, and must open in every later release.
type ruleLog struct {
	Entries   []entry `json:"entries"`
	Forgotten *tick   `json:"forgotten,omitempty"` // the latest of the entries dropped
}

// A notificationLog holds a channel's ruleLogs, by ruleKey.
type notificationLog map[string]ruleLog

func ruleKey(a alerts.Alert) string { return strconv.Quote(a.Pair) + strconv.Quote(a.Rule) }

// A pending is an alert to send, with its ruleLog as it stands once that is done.
type pending struct {
	alert   alerts.Alert
	key     string // its ruleKey
	ruleLog ruleLog
	done    bool // it needs no further attempt
}

// isOpen reports whether the channel has been told that a is firing, and no more.
func (l notificationLog) isOpen(a alerts.Alert) bool {
	return slices.ContainsFunc(l[ruleKey(a)].Entries, func(e entry) bool { return e.ID == a.ID && e.Open != nil })
}

// admit enters an alert and returns what to send for it: nothing for a repeat.
func (l notificationLog) admit(a alerts.Alert) []*pending {
	key := ruleKey(a)
	if l[key].knows(a) {
		return nil
	}
	// A rule has one alert at a time for a pair. So an earlier one still open has
	// lost its end, to retention or to a crash followed by a change of settings.
	// The late end of such an alert says nothing of those after it.
	var due []alerts.Alert
	for _, e := range l[key].Entries {
		if e.Open != nil && !l.isOpen(a) && tickOf(a).after(e.Last) {
			due = append(due, superseded(*e.Open, a))
		}
	}
	var all []*pending
	for _, a := range append(due, a) {
		l[key] = l[key].with(a)
		all = append(all, &pending{alert: a, key: key, ruleLog: l[key]})
	}
	return all
}

const reasonSuperseded = "a later alert has taken its place"

func superseded(old, by alerts.Alert) alerts.Alert {
	end := old.Withdraw(reasonSuperseded)
	end.Time, end.Seq, end.ResetAt = by.Time, by.Seq, by.ResetAt
	return end
}

func (c ruleLog) knows(a alerts.Alert) bool {
	for _, e := range c.Entries {
		if e.ID == a.ID {
			return a.State == alerts.Firing || e.Open == nil
		}
	}
	return c.Forgotten != nil && !tickOf(a).after(*c.Forgotten)
}

// with returns the ruleLog after a has been sent, and leaves c as it is.
func (c ruleLog) with(a alerts.Alert) ruleLog {
	latest := entry{ID: a.ID, Last: tickOf(a)}
	if a.State == alerts.Firing {
		a.Estimate, a.Pairs = nil, alerts.Names{}
		latest.Open = &a
	}
	c.Entries = append(slices.DeleteFunc(slices.Clone(c.Entries), func(e entry) bool { return e.ID == a.ID }), latest)
	if i := slices.IndexFunc(c.Entries, func(e entry) bool { return e.Open == nil }); i >= 0 && len(c.Entries) > maxEntries {
		if dropped := c.Entries[i].Last; c.Forgotten == nil || dropped.after(*c.Forgotten) {
			c.Forgotten = &dropped
		}
		c.Entries = slices.Delete(c.Entries, i, i+1)
	}
	return c
}

// firing returns the open alerts.
func (l notificationLog) firing() []alerts.Alert {
	var open []alerts.Alert
	for _, key := range slices.Sorted(maps.Keys(l)) {
		for _, e := range l[key].Entries {
			if e.Open != nil {
				open = append(open, *e.Open)
			}
		}
	}
	return open
}

// ended returns the ids of the alerts known to be over.
func (l notificationLog) ended() map[string]bool {
	ids := map[string]bool{}
	for _, rule := range l {
		for _, e := range rule.Entries {
			ids[e.ID] = e.Open == nil
		}
	}
	return ids
}

// forgetFiring makes the open alerts count as unsent.
func (l notificationLog) forgetFiring() {
	for key, c := range l {
		c.Entries = slices.DeleteFunc(c.Entries, func(e entry) bool { return e.Open != nil })
		l[key] = c
	}
}
