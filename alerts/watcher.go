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
	watches []watch
	tick    tick

	wantsBreach bool
	weighed     bool // the window could judge the last tick
}

// A watch is a rule and its alert.
type watch struct {
	Rule
	trigger  trigger
	open     *Alert // nil unless firing
	withheld bool   // open fired during warm-up, and no one has been told
}

// NewWatcher returns a Watcher of the tracker t, which was made with c.
func NewWatcher(t *estimators.Tracker, c estimators.Config, rules []Rule) (*Watcher, error) {
	w := &Watcher{tracker: t, config: c, tick: tick{window: t.Window(), words: words{c.Tails}}}
	for _, rule := range rules {
		trigger, err := rule.arm(c)
		if err != nil {
			return nil, err
		}
		if w.named(rule.Name) != nil {
			return nil, fmt.Errorf("two rules are named %q", rule.Name)
		}
		switch trigger.(type) {
		case *changeTrigger:
			if w.tick.reference == nil {
				w.tick.reference = detector.NewReference(c.Size)
			}
		case *breachTrigger:
			w.wantsBreach = true
		}
		w.watches = append(w.watches, watch{Rule: rule, trigger: trigger})
	}
	return w, nil
}

func (w *Watcher) named(rule string) *watch {
	for i := range w.watches {
		if w.watches[i].Name == rule {
			return &w.watches[i]
		}
	}
	return nil
}

// Weigh judges a tick with the returns x and y by the window as it stands before
// the tick. It affects nothing but the next Observe.
func (w *Watcher) Weigh(x, y float64) {
	t := &w.tick
	t.evidence.found, t.breach.found = false, false
	e := w.tracker.Estimate()
	if w.weighed = e != nil && !e.Flags.Has(estimators.DegenerateTail); !w.weighed {
		return
	}
	if t.reference != nil {
		t.evidence.weigh(t.reference, w.tracker, x, y)
	}
	if w.wantsBreach {
		t.breach.weigh(w.tracker, w.config.Tails, x, y)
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
	for i := range w.watches {
		due = w.watches[i].observe(&w.tick, warmUp, due)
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

func (w *watch) observe(t *tick, warmUp bool, due []Alert) []Alert {
	if w.withheld && !warmUp {
		w.withheld, due = false, append(due, *w.open)
	}
	r, firing := t.reading, w.open != nil
	if r.Flags.Has(estimators.DegenerateTail) {
		w.trigger.interrupt()
		return w.end(r, "a series has too few distinct moves to measure its tail; it may be halted or pegged", due)
	}
	switch should := w.trigger.step(t, firing); {
	case should == firing:
		return due
	case firing:
		w.trigger.resolve(w.open)
		return w.end(r, w.open.Reason, due)
	}
	w.open = &Alert{
		ID: ID(r.Pair, w.Name, r.Time, r.Seq), Pair: r.Pair, Rule: w.Name, State: Firing, Severity: w.Severity,
		Time: r.Time, Seq: r.Seq, Since: r.Time, Estimate: new(*r),
	}
	w.trigger.fire(w.open, t)
	w.open.Summary = r.Pair + ": " + w.open.Summary + t.words.outlook(w.open)
	if w.withheld = warmUp; warmUp {
		return due
	}
	return append(due, *w.open)
}

// end closes the open alert, if any, at the tick of r. If anyone was told of it,
// it appends the resolved message to due.
func (w *watch) end(r *estimators.Reading, reason string, due []Alert) []Alert {
	open, withheld := w.open, w.withheld
	w.open, w.withheld = nil, false
	if open == nil || withheld {
		return due
	}
	a := *open
	a.State, a.Time, a.Seq, a.Reason, a.Estimate = Resolved, r.Time, r.Seq, reason, nil
	if r.N > 0 {
		a.Estimate = new(*r)
	}
	a.Summary = fmt.Sprintf("%s: the %s alert of %s is over: %s.", a.Pair, a.Rule, moment(open.Time), reason)
	return append(due, a)
}

// Firing returns the alerts that Observe has returned and has yet to resolve.
func (w *Watcher) Firing() []Alert {
	var firing []Alert
	for _, watch := range w.watches {
		if watch.open != nil && !watch.withheld {
			firing = append(firing, *watch.open)
		}
	}
	return firing
}

// Progress is how near a [Jump] rule is to firing, from 0 to 1. Of several it
// gives the nearest.
func (w *Watcher) Progress() float64 {
	nearest := 0.0
	for _, watch := range w.watches {
		if d, ok := watch.trigger.(*changeTrigger); ok && !d.drop {
			nearest = max(nearest, d.progress())
		}
	}
	return nearest
}
