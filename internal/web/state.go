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

// splitShownFor is how long a tick on another partition is pointed out.
const splitShownFor = 24 * time.Hour

var severities = []alerts.Severity{alerts.Info, alerts.Warning, alerts.Error, alerts.Critical}

// urgency ranks a pair: by the worst severity that fires, then near firing, calm
// and filling. It is coarse so that rows stay where they are under the pointer.
func (s *snapshot) urgency(p *cache.Pair) int {
	urgency := 1
	if p.Filling() {
		urgency = 0
	} else if p.Status.Detector >= view.NearFiring {
		urgency = 2
	}
	for _, e := range s.firing[p.Pair] {
		urgency = max(urgency, 4+slices.Index(severities, e.Severity))
	}
	return urgency
}

// state returns a pair's badge, and below it what fires, since when, and any mute.
func (s *snapshot) state(p *cache.Pair) view.Cell {
	cell := view.Cell{Text: "No alert", Badge: view.Calm}
	switch firing := s.firing[p.Pair]; {
	case firing != nil:
		cell = firingState(firing)
	case p.Filling():
		cell = view.Cell{Text: "Filling", Badge: view.Muted, Meter: new(filled(p)), Detail: filledTicks(p)}
	case p.Status.Detector >= view.NearFiring:
		cell = view.Cell{Text: "Near firing", Badge: view.Caution}
	}
	if m, muted := s.activeMutes.Find(p.Pair, s.taken); muted {
		cell.Notes = append(cell.Notes, "muted for "+humanize.Span(m.Until.Sub(s.taken).Seconds()))
	}
	return cell
}

// firingState takes a pair's firing alerts, the worst first. Its severity and its
// time are both of the alerts that are worst.
func firingState(firing []*view.Episode) view.Cell {
	var rules []string
	oldest := firing[0]
	for _, e := range firing {
		rules = append(rules, e.Rule)
		if e.Severity == oldest.Severity {
			oldest = e
		}
	}
	cell := view.Cell{
		Text: "Firing · " + string(oldest.Severity), Badge: view.SeverityTone(oldest.Severity),
		Detail: strings.Join(rules, ", "), Notes: []string{"since " + view.Time(oldest.Time)},
	}
	if oldest.Withheld {
		cell.Notes = append(cell.Notes, "in warm-up, not yet sent")
	}
	return cell
}

// isSplit reports whether some of the pair's recent ticks went to another partition.
func (s *snapshot) isSplit(p *cache.Pair) bool { return s.taken.Sub(p.Elsewhere) < splitShownFor }

func filledTicks(p *cache.Pair) string {
	return humanize.Count(p.Status.Filled) + " of " + humanize.Count(p.Status.Window)
}

func filled(p *cache.Pair) float64 {
	return float64(p.Status.Filled) / float64(max(p.Status.Window, 1))
}

// age says how long before the snapshot was taken something happened.
func (s *snapshot) age(at time.Time) string {
	switch age := s.taken.Sub(at); {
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
