package alerts

import (
	"fmt"

	"cotail/estimators"
	"cotail/internal/detector"
)

// A Watcher raises and resolves the alerts of one pair. For each tick, call
// Weigh, push the tick to the tracker, and call Observe once there is an estimate.
// It is not safe for concurrent use.
type Watcher struct {
	tracker *estimators.Tracker
	config  estimators.Config
	rules   []ruleState
	tick    tick

	crashes     []*crashTrigger
	wantsBreach bool
	weighed     bool // the window had a usable estimate before the last tick
}

// NewWatcher returns a Watcher of the tracker t, which was made with c.
func NewWatcher(t *estimators.Tracker, c estimators.Config, rules []Rule) (*Watcher, error) {
	w := &Watcher{tracker: t, config: c, tick: tick{window: t.Window(), tails: c.Tails}}
	for _, rule := range rules {
		trigger, err := rule.newTrigger(c)
		if err != nil {
			return nil, err
		}
		if w.findRule(rule.Name) != nil {
			return nil, fmt.Errorf("two rules are named %q", rule.Name)
		}
		switch trigger := trigger.(type) {
		case *changeTrigger:
			if w.tick.reference == nil {
				w.tick.reference = detector.NewReference(c.Size, c.Filter)
			}
		case *breachTrigger:
			w.wantsBreach = true
		case *crashTrigger:
			w.crashes = append(w.crashes, trigger)
		}
		w.rules = append(w.rules, ruleState{Rule: rule, trigger: trigger})
	}
	return w, nil
}

func (w *Watcher) findRule(rule string) *ruleState {
	for i := range w.rules {
		if w.rules[i].Name == rule {
			return &w.rules[i]
		}
	}
	return nil
}

// Weigh judges a tick with the returns x and y by the window as it stands before
// the tick. It affects nothing but the next Observe.
func (w *Watcher) Weigh(x, y float64) {
	t := &w.tick
	t.x, t.y = x, y
	t.evidence.found, t.breach.found = false, false
	for _, crash := range w.crashes {
		crash.weigh(w.tracker, x, y)
	}
	e := w.tracker.Estimate()
	w.weighed = e != nil && !e.Flags.Has(estimators.DegenerateTail)
	if !w.weighed {
		return
	}
	if t.reference != nil {
		t.evidence.measure(t.reference, w.tracker, x, y)
	}
	if w.wantsBreach {
		t.breach.measure(w.tracker, w.config.Tails, x, y)
	}
}

// Observe takes the reading after the tick last weighed, and returns the alerts
// that the tick fires or resolves. It allocates only for those.
//
// An alert that fires during warm-up is withheld. If it lasts, it is returned
// with the first tick that is not warm-up.
func (w *Watcher) Observe(r *estimators.Reading, warmUp bool) []Alert {
	var due []Alert
	w.tick.reading = r
	for i := range w.rules {
		due = w.rules[i].observe(&w.tick, warmUp, due)
	}
	switch reference := w.tick.reference; {
	case reference == nil:
	case w.weighed:
		reference.Accept()
	default:
		reference.Skip()
	}
	return due
}

// Firing returns the alerts that Observe has returned and has yet to resolve.
func (w *Watcher) Firing() []Alert { return w.open(false) }

// Withheld returns the alerts that fired during warm-up and are still firing.
// Observe has yet to return them.
func (w *Watcher) Withheld() []Alert { return w.open(true) }

func (w *Watcher) open(withheld bool) []Alert {
	var open []Alert
	for _, rule := range w.rules {
		if rule.open != nil && rule.withheld == withheld {
			open = append(open, *rule.open)
		}
	}
	return open
}

// Progress is how near a [Jump] rule is to firing, from 0 to 1. Of several it
// gives the nearest.
func (w *Watcher) Progress() float64 {
	nearest := 0.0
	for _, rule := range w.rules {
		if d, ok := rule.trigger.(*changeTrigger); ok && !d.drop {
			nearest = max(nearest, d.progress())
		}
	}
	return nearest
}
