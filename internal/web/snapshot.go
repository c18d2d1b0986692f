package web

import (
	"cmp"
	"slices"
	"time"

	"cotail/internal/web/cache"
	"cotail/internal/web/view"
)

// A snapshot is every pair and alert at one moment.
type snapshot struct {
	pairs    []cache.Pair               // by name
	episodes []view.Episode             // the firing first, and then the newest
	firing   map[string][]*view.Episode // by pair
	taken    time.Time
	expires  time.Time
}

// snapshot returns a recent snapshot. With thousands of pairs one is slow to take,
// so readers share it for ten times as long as it took.
func (d *Dashboard) snapshot() *snapshot {
	start := time.Now()
	if d.lastSnapshot != nil && start.Before(d.lastSnapshot.expires) {
		return d.lastSnapshot
	}
	s := &snapshot{pairs: d.pairs(), firing: map[string][]*view.Episode{}, taken: start}

	// A status knows of an alert that fired before the log begins.
	messages := d.cache.Alerts.All()
	for i := range s.pairs {
		messages = append(messages, s.pairs[i].Status.Firing...)
	}
	s.episodes = view.Episodes(messages)
	slices.Reverse(s.episodes)
	slices.SortStableFunc(s.episodes, func(a, b view.Episode) int {
		return cmp.Or(trueFirst(a.End == nil, b.End == nil), b.Time.Compare(a.Time))
	})
	for i := range s.episodes {
		if e := &s.episodes[i]; e.End == nil {
			s.firing[e.Pair] = append(s.firing[e.Pair], e)
		}
	}
	d.lastSnapshot, s.expires = s, start.Add(min(10*time.Since(start), 3*time.Second))
	return s
}

// pairs returns every pair of the group, with its latest estimate.
func (d *Dashboard) pairs() []cache.Pair { return d.cache.Pairs(d.monitor.Pairs()) }

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

func (s *snapshot) find(name string) *cache.Pair {
	if i, ok := slices.BinarySearchFunc(s.pairs, name, func(p cache.Pair, name string) int { return cmp.Compare(p.Pair, name) }); ok {
		return &s.pairs[i]
	}
	return nil
}
