package cache

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"sync"

	"cotail/alerts"
	"cotail/internal/kafka"
)

// AlertsKept is how many alert messages an [AlertLog] holds.
const AlertsKept = 5000

// An AlertLog holds the latest alert messages without repeats, and older ones
// that are still firing. The zero value is ready to use.
type AlertLog struct {
	mu            sync.Mutex
	entries       []entry // oldest first
	seen          map[identity]bool
	evictedFiring map[string]alerts.Alert // by id: firing, and pushed out of entries
}

type entry struct {
	alert   alerts.Alert
	message []byte
}

type identity struct {
	id    string
	state alerts.State
}

// AddFiring adds firing alerts whose messages may be too old to be read again.
func (l *AlertLog) AddFiring(firing []alerts.Alert) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.init()
	for _, a := range firing {
		l.evictedFiring[a.ID] = a
	}
}

func (l *AlertLog) init() {
	if l.seen == nil {
		l.seen, l.evictedFiring = map[identity]bool{}, map[string]alerts.Alert{}
	}
}

// Add takes records of the alert topic, and skips any that is not an alert.
func (l *AlertLog) Add(records []kafka.Record) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.init()
	for _, r := range records {
		var a alerts.Alert
		if json.Unmarshal(r.Value, &a) != nil || a.ID == "" || l.seen[identity{a.ID, a.State}] {
			continue
		}
		l.entries, l.seen[identity{a.ID, a.State}] = append(l.entries, entry{a, slices.Clone(r.Value)}), true
		if len(l.entries) > AlertsKept {
			l.dropOldest()
		}
	}
}

// dropOldest holds on to a firing alert until its resolution is dropped too.
func (l *AlertLog) dropOldest() {
	a := l.entries[0].alert
	l.entries[0], l.entries = entry{}, l.entries[1:]
	delete(l.seen, identity{a.ID, a.State})
	if a.State == alerts.Resolved {
		delete(l.evictedFiring, a.ID)
	} else if len(l.evictedFiring) < maxPairs {
		l.evictedFiring[a.ID] = a
	}
}

// Messages returns up to limit of the latest messages, newest first.
func (l *AlertLog) Messages(limit int) [][]byte {
	l.mu.Lock()
	defer l.mu.Unlock()
	messages := [][]byte{}
	for _, e := range slices.Backward(l.entries[max(len(l.entries)-limit, 0):]) {
		messages = append(messages, e.message)
	}
	return messages
}

// All returns the alerts held, oldest first.
func (l *AlertLog) All() []alerts.Alert {
	l.mu.Lock()
	defer l.mu.Unlock()
	all := slices.SortedFunc(maps.Values(l.evictedFiring), func(a, b alerts.Alert) int {
		return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.ID, b.ID))
	})
	for _, e := range l.entries {
		all = append(all, e.alert)
	}
	return all
}
