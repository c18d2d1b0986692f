package web

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"cotail/alerts"
	"cotail/internal/format/humanize"
	"cotail/internal/web/cache"
	"cotail/internal/web/view"
)

// nearFiring is the detector's level from which a pair is worth a look.
const nearFiring = 0.7

// A desk is every pair and alert at one moment.
type desk struct {
	pairs    []cache.Pair               // by name
	episodes []view.Episode             // the firing first, and then the newest
	firing   map[string][]*view.Episode // by pair
	taken    time.Time
	expires  time.Time
}

// desk returns a recent one. With thousands of pairs it takes a while to make,
// and all readers share it for ten times as long.
func (d *Dashboard) desk() *desk {
	start := time.Now()
	if d.shared != nil && start.Before(d.shared.expires) {
		return d.shared
	}
	s := &desk{pairs: d.pairs(), firing: map[string][]*view.Episode{}, taken: start}

	// A status knows of an alert that fired before the log begins.
	messages := d.board.Alerts.All()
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
	d.shared, s.expires = s, start.Add(min(10*time.Since(start), 3*time.Second))
	return s
}

// pairs returns every pair of the group. Those of this instance are as they are
// now; the others' statuses are a moment old.
func (d *Dashboard) pairs() []cache.Pair {
	statuses := d.monitor.Desk()
	places := make(map[string]int, len(statuses))
	for i := range statuses {
		places[statuses[i].Pair] = i
	}
	for _, own := range d.monitor.Stats().Pairs {
		if i, ok := places[own.Pair]; !ok {
			places[own.Pair], statuses = len(statuses), append(statuses, own)
		} else if newer := !own.Arrived.Before(statuses[i].Arrived); newer && (own.Status.Reading != nil || statuses[i].Status.Reading == nil) {
			statuses[i] = own
		}
	}
	return d.board.Pairs(statuses)
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

func (s *desk) find(name string) *cache.Pair {
	if i, ok := slices.BinarySearchFunc(s.pairs, name, func(p cache.Pair, name string) int { return cmp.Compare(p.Pair, name) }); ok {
		return &s.pairs[i]
	}
	return nil
}

var severities = []alerts.Severity{alerts.Info, alerts.Warning, alerts.Error, alerts.Critical}

// urgency ranks a pair: by the worst severity that fires, then near firing, calm
// and filling. It is coarse so that rows stay where they are under the pointer.
func (s *desk) urgency(p *cache.Pair) int {
	urgency := 1
	if p.Filling() {
		urgency = 0
	} else if p.Status.Detector >= nearFiring {
		urgency = 2
	}
	for _, e := range s.firing[p.Pair] {
		urgency = max(urgency, 4+slices.Index(severities, e.Severity))
	}
	return urgency
}

func (s *desk) state(p *cache.Pair) view.Cell {
	var rules []string
	for _, e := range s.firing[p.Pair] {
		rules = append(rules, e.Rule)
	}
	switch {
	case rules != nil:
		return view.Cell{Text: "Firing", Badge: view.Alarm, Detail: strings.Join(rules, ", ")}
	case p.Filling():
		return view.Cell{Text: "Filling", Badge: view.Muted, Meter: new(filled(p)),
			Detail: humanize.Count(p.Status.Filled) + " of " + humanize.Count(p.Status.Window)}
	case p.Status.Detector >= nearFiring:
		return view.Cell{Text: "Near firing", Badge: view.Caution}
	}
	return view.Cell{Text: "No alert", Badge: view.Calm}
}

func filled(p *cache.Pair) float64 {
	return float64(p.Status.Filled) / float64(max(p.Status.Window, 1))
}

func wholePercent(fraction float64) string { return fmt.Sprintf("%d%%", int(100*fraction)) }

// age says how long before the desk was taken a tick arrived.
func (s *desk) age(arrived time.Time) string {
	switch age := s.taken.Sub(arrived); {
	case age < 2*time.Second:
		return "just now"
	case age < 2*time.Minute:
		return fmt.Sprintf("%d s ago", age/time.Second)
	case age < 2*time.Hour:
		return fmt.Sprintf("%d min ago", age/time.Minute)
	case age < 48*time.Hour:
		return fmt.Sprintf("%d h ago", age/time.Hour)
	default:
		return fmt.Sprintf("%d days ago", age/(24*time.Hour))
	}
}
