package web

import (
	"cmp"
	"slices"
	"time"

	"cotail/alerts"
	"cotail/internal/notify/mute"
	"cotail/internal/prices/health"
	"cotail/internal/web/cache"
	"cotail/internal/web/view"
)

// A snapshot is every book, pair and alert at one moment.
type snapshot struct {
	Operations
	activeMutes mute.List

	feed     health.Feed
	problems []health.Problem
	books    []bookState                // by name
	pairs    []cache.Pair               // by name
	episodes []view.Episode             // the firing first, by severity, and then the newest
	firing   map[string][]*view.Episode // by pair, in that order
	taken    time.Time
	expires  time.Time
}

// snapshot returns a recent snapshot. With thousands of pairs one is slow to take,
// so readers share it for ten times as long as it took.
func (d *Dashboard) snapshot() *snapshot {
	start := time.Now()
	outdated := d.outdated.Swap(false)
	if d.lastSnapshot != nil && !outdated && start.Before(d.lastSnapshot.expires) {
		return d.lastSnapshot
	}
	s := &snapshot{Operations: d.control.Operations(), pairs: d.pairs(), taken: start}
	s.feed = d.control.Feed()
	s.problems, s.books = problemsOfFeed(&s.feed), d.books(s.Books, &s.feed)
	s.activeMutes = s.Mutes.Active(start)
	s.addAlerts(d.cache.Alerts.All())
	d.lastSnapshot, s.expires = s, start.Add(min(10*time.Since(start), 3*time.Second))
	return s
}

// addAlerts joins the alert topic's messages with the pairs' statuses and the books'
// estimates. Those know of alerts that fired before the messages begin, or during warm-up.
func (s *snapshot) addAlerts(messages []alerts.Alert) {
	for i := range s.pairs {
		messages = append(messages, s.pairs[i].Status.Firing...)
	}
	s.episodes = view.Episodes(messages)
	published := make(map[string]bool, len(s.episodes))
	for i := range s.episodes {
		published[s.episodes[i].ID] = true
	}
	for i := range s.pairs {
		for _, a := range s.pairs[i].Status.Withheld {
			if !published[a.ID] { // a status may lag the topic
				s.episodes = append(s.episodes, view.Episode{Alert: a, Withheld: true})
			}
		}
	}
	for i := range s.books {
		for _, e := range s.books[i].openAlerts() {
			if !published[e.ID] {
				s.episodes = append(s.episodes, e)
			}
		}
	}
	slices.Reverse(s.episodes)
	slices.SortStableFunc(s.episodes, func(a, b view.Episode) int {
		return cmp.Or(cmp.Compare(rank(&b), rank(&a)), b.Time.Compare(a.Time))
	})
	s.firing = map[string][]*view.Episode{}
	for i := range s.episodes {
		e := &s.episodes[i]
		if e.End != nil {
			break
		}
		if e.Book == "" {
			s.firing[e.Pair] = append(s.firing[e.Pair], e)
		} else if b := s.findBook(e.Book); b != nil {
			b.firing = append(b.firing, e)
		}
	}
}

// rank is 0 for an alert that is over, and otherwise grows with its severity.
func rank(e *view.Episode) int {
	if e.End != nil {
		return 0
	}
	return 2 + slices.Index(severities, e.Severity)
}

// alertTable lists episodes, each firing one with where its figure stands now.
func (s *snapshot) alertTable(episodes []view.Episode, link func(*view.Episode) string) view.Table {
	episodes = slices.Clone(episodes)
	for i := range episodes {
		if p := s.find(episodes[i].Pair); p != nil && episodes[i].End == nil && episodes[i].Book == "" {
			episodes[i].Latest = p.Reading()
		}
	}
	return view.AlertTable(episodes, link)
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
