package silence

import (
	"slices"
	"time"

	"cotail/alerts"
	"cotail/internal/config"
	"cotail/stream"
)

const (
	// A silence noticed this long after it became due was not watched: the monitor
	// or the broker was away, or the market was closed.
	noticedLate = 5 * time.Second
	// The feed then gets this long to come back too, or the rule's own time if less.
	resumeGrace = 30 * time.Second
)

// An alertKey identifies an open alert.
type alertKey struct{ pair, rule string }

// An incident is an alert from when it is decided until its end is published. Its
// JSON is stored, and must open in every later release.
type incident struct {
	Alert     alerts.Alert `json:"alert"`     // firing, and in the end resolved
	Partition int          `json:"partition"` // whose owner resolves it
	Published bool         `json:"published"`
}

func (in incident) key() alertKey { return alertKey{in.Alert.Pair, in.Alert.Rule} }

// An evaluator decides which alerts fire and resolve. Its only clock is the time at which
// a partition last had no unread tick: up to then the monitor has seen all there
// was, so its own lag never passes for silence.
type evaluator struct {
	rules        []config.SilentRule
	incidents    map[alertKey]incident
	firstNoticed map[alertKey]time.Time // when each silence was first noticed
}

// A view is what an instance knows of its pairs at one moment.
type view struct {
	caughtUp map[int]time.Time // of the partitions it owns
	arrivals []stream.Arrival
}

// evaluate returns the incidents that have a message to publish.
func (e *evaluator) evaluate(v view) []incident { return append(e.resolving(v), e.firing(v)...) }

func (e *evaluator) resolving(v view) []incident {
	if len(e.incidents) == 0 {
		return nil
	}
	latest := make(map[string]stream.Arrival, len(v.arrivals))
	for _, a := range v.arrivals {
		if other, split := latest[a.Pair]; !split || a.Time.After(other.Time) {
			latest[a.Pair] = a
		}
	}
	var due []incident
	for s, in := range e.incidents {
		arrival, known := latest[s.pair]
		if arrival.Time.After(in.Alert.Since) {
			in.Partition = arrival.Partition // the one it fell silent on may be gone
		}
		now := v.caughtUp[in.Partition]
		if now.IsZero() {
			continue // another instance's, or still being restored
		}
		last := later(arrival.Time, arrival.Elsewhere)
		switch {
		case !in.Published:
		case last.After(in.Alert.Since):
			in.Alert = resolve(in.Alert, reasonResumed, last)
		case !slices.ContainsFunc(e.rules, func(r config.SilentRule) bool { return r.Name == s.rule && r.Match(s.pair) }):
			in.Alert = resolve(in.Alert, reasonRemoved, now)
		case !known:
			in.Alert = resolve(in.Alert, reasonGone, now)
		default:
			continue
		}
		due = append(due, in)
	}
	return due
}

func (e *evaluator) firing(v view) []incident {
	var due []incident
	firstNoticed := map[alertKey]time.Time{}
	for _, r := range e.rules {
		for _, p := range v.arrivals {
			s, now := alertKey{p.Pair, r.Name}, v.caughtUp[p.Partition]
			// Warm-up notifies no one, and a producer may leave out the timestamp.
			if _, open := e.incidents[s]; open || p.WarmingUp || p.Time.Unix() <= 0 {
				continue
			}
			deadline, passed := r.Hours.After(p.Time, r.After, now)
			// A pair that has moved stays on its old partition, silent for ever.
			if !passed || !r.Match(p.Pair) || !r.Hours.Open(now) || p.Elsewhere.After(p.Time) {
				continue
			}
			noticed, ok := e.firstNoticed[s]
			if !ok || noticed.Before(deadline) {
				noticed = now
			}
			if noticed.Sub(deadline) > noticedLate && now.Sub(noticed) < min(resumeGrace, r.After) {
				firstNoticed[s] = noticed
				continue
			}
			due = append(due, incident{Alert: fire(r, p.Pair, p.Time, deadline), Partition: p.Partition})
		}
	}
	e.firstNoticed = firstNoticed
	return due
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
