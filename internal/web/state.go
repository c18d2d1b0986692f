package web

import (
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

var severities = []alerts.Severity{alerts.Info, alerts.Warning, alerts.Error, alerts.Critical}

// urgency ranks a pair: by the worst severity that fires, then near firing, calm
// and filling. It is coarse so that rows stay where they are under the pointer.
func (s *snapshot) urgency(p *cache.Pair) int {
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

func (s *snapshot) state(p *cache.Pair) view.Cell {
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

// age says how long before the snapshot was taken a tick arrived.
func (s *snapshot) age(arrived time.Time) string {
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
