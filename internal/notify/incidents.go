package notify

import (
	"context"
	"maps"
	"slices"
	"time"

	"cotail/alerts"
	"cotail/internal/notify/sender"
)

// An incident stands for the alerts of one storm, and lasts until all have ended.
// Its JSON is stored.
type incident struct {
	Key      string          `json:"key"` // the id of the alert that opened it
	Opened   time.Time       `json:"opened"`
	Severity alerts.Severity `json:"severity"`
	Firing   map[string]bool `json:"firing"` // by id
}

// incidents are a channel's open ones, the oldest first.
type incidents []*incident

func (all incidents) of(a alerts.Alert) *incident {
	for _, in := range all {
		if in.Firing[a.ID] {
			return in
		}
	}
	return nil
}

// without returns the incidents once some alerts have ended.
func (all incidents) without(ended func(id string) bool) incidents {
	return slices.DeleteFunc(all, func(in *incident) bool {
		maps.DeleteFunc(in.Firing, func(id string, _ bool) bool { return ended(id) })
		return len(in.Firing) == 0
	})
}

// composeEvent returns the event for the first alert of a batch. The incidents of
// earlier storms are closed properly even if the channel no longer groups.
func (s *session) composeEvent(ctx context.Context, p pager, batch []*pending) (message, error) {
	first := batch[0].alert
	in := s.incidents.of(first)
	switch {
	case in == nil && (first.State == alerts.Resolved || s.GroupWindow == 0):
		return message{items: batch[:1], send: s.single(first)}, nil
	case first.State == alerts.Resolved && len(in.Firing) > 1:
		return message{items: batch[:1]}, nil
	case first.State == alerts.Resolved:
		return message{items: batch[:1], send: func(ctx context.Context) error { return p.Resolve(ctx, in.Key) }}, nil
	}
	// Those of no incident go together, and so do those of one that a crash left unsent.
	storm := slices.DeleteFunc(firstOfEach(batch), func(p *pending) bool {
		return p.alert.State != alerts.Firing || s.incidents.of(p.alert) != in
	})
	firing := alertsOf(storm)
	if in == nil {
		in = s.joinIncident(firing)
		// Stored first, or after a crash an incident could be open under a key that no one knows.
		if err := s.saveNow(ctx, incidentsKey); err != nil {
			return message{}, err
		}
	}
	return message{items: storm, send: func(ctx context.Context) error { return p.Trigger(ctx, in.Key, firing) }}, nil
}

// joinIncident adds alerts to an incident that is recent and at least as severe, or
// else to a new one. So an old incident, long since acknowledged, hides nothing.
func (s *session) joinIncident(firing []alerts.Alert) *incident {
	worst := slices.MinFunc(firing, sender.WorstFirst)
	i := slices.IndexFunc(s.incidents, func(in *incident) bool {
		return time.Since(in.Opened) < s.GroupWindow && sender.Urgency(in.Severity) >= sender.Urgency(worst.Severity)
	})
	if i < 0 {
		i = len(s.incidents)
		s.incidents = append(s.incidents, &incident{Key: worst.ID, Opened: time.Now().UTC(), Severity: worst.Severity, Firing: map[string]bool{}})
	}
	for _, a := range firing {
		s.incidents[i].Firing[a.ID] = true
	}
	return s.incidents[i]
}

// leaveIncident takes an alert that has ended out of its incident, if it has one.
func (s *session) leaveIncident(a alerts.Alert) {
	in := s.incidents.of(a)
	if in == nil {
		return
	}
	delete(in.Firing, a.ID)
	s.incidents = slices.DeleteFunc(s.incidents, func(in *incident) bool { return len(in.Firing) == 0 })
	s.markChanged(incidentsKey)
}
