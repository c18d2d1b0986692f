package estimators

import (
	"time"

	"cotail/estimators/internal/exactsum"
	"cotail/estimators/internal/ordered"
	"cotail/window"
)

// A Tracker keeps an [Estimate] current over a sliding window. It follows only
// the ticks that enter and leave the window's largest, so a tick takes
// O(log n) and no allocation. Its sums are exact: however long it runs, the
// estimate is that of the ticks now in the window.
//
// A Tracker is not safe for concurrent use.
type Tracker struct {
	formulas formulas
	window   *window.Window

	// Over the exceedances.
	powers          powerSums
	ys              *ordered.Set // only with raw margins
	sumRatio, sumY  exactsum.Sum
	sumSquaredRatio exactsum.Sum
	// Over the k_α largest of each series.
	hillX, hillY hillSum

	forecaster *forecaster // only with the adaptive filter

	summary  summary
	filtered Estimate // in the window's units
	current  Estimate // in the units of the returns
	started  bool
}

// State is all that a [Tracker] remembers.
type State struct {
	window.State
	Anchor  Anchor
	Moments Moments
}

// NewTracker returns a Tracker with an empty window.
func NewTracker(c Config) (*Tracker, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	w, err := window.New(c.Config)
	if err != nil {
		return nil, err
	}
	return newTracker(c, w, Anchor{}), nil
}

// RestoreTracker returns a Tracker that carries on from s. With the same Config
// its estimates equal the original's bit for bit. Anything but Tails and Filter
// may differ, and the adaptive filter can take over, as for [window.Restore].
func RestoreTracker(c Config, s State) (*Tracker, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	w, err := window.Restore(c.Config, s.State)
	if err != nil {
		return nil, err
	}
	t := newTracker(c, w, s.Anchor)
	if t.forecaster != nil {
		if err := t.forecaster.moments.restore(s.Moments, w); err != nil {
			return nil, err
		}
	}
	if w.Full() {
		t.start()
		t.rescale()
	}
	return t, nil
}

func newTracker(c Config, w *window.Window, anchor Anchor) *Tracker {
	t := &Tracker{formulas: newFormulas(c), window: w, powers: newPowerSums(c.K, anchor)}
	if c.Margins == Raw {
		t.ys = ordered.New(c.K)
	}
	if c.Filter == window.Adaptive {
		t.forecaster = newForecaster(c)
	}
	if c.CorrectBias {
		t.hillX.squares, t.hillY.squares = new(exactsum.Sum), new(exactsum.Sum)
	}
	return t
}

// State returns a copy of what t remembers.
func (t *Tracker) State() State {
	s := State{State: t.window.State(), Anchor: t.powers.anchor}
	if t.forecaster != nil {
		s.Moments = t.forecaster.moments
	}
	return s
}

// Window returns the ticks behind the estimate. Do not push to it.
func (t *Tracker) Window() *window.Window { return t.window }

// Estimate returns the estimate as of the last tick, or nil until the window is
// full. With a volatility filter it is a forecast for the next tick. The next
// Push overwrites it.
func (t *Tracker) Estimate() *Estimate {
	if !t.started {
		return nil
	}
	return &t.current
}

// SetTime gives the time of the next tick, as [window.Window.SetTime] does.
func (t *Tracker) SetTime(at time.Time) { t.window.SetTime(at) }

// Push adds a tick with the returns x and y. If [window.Check] fails, it returns
// that error and changes nothing.
func (t *Tracker) Push(x, y float64) error {
	changed, err := t.window.Push(x, y)
	if err != nil {
		return err
	}
	if p, ok := t.window.Last(); ok && t.forecaster != nil {
		t.forecaster.moments.add(p)
	}
	switch {
	case !t.window.Full():
		return nil
	case !t.started:
		t.start()
	case changed:
		t.applySwaps()
	}
	t.rescale()
	return nil
}

// start takes in a window that has just become full.
func (t *Tracker) start() {
	for p := range t.window.Members(window.Exceedances) {
		t.addExceedance(p)
	}
	for p := range t.window.Members(window.HillX) {
		t.hillX.add(t.limit(p.X), +1)
	}
	for p := range t.window.Members(window.HillY) {
		t.hillY.add(t.limit(p.Y), +1)
	}
	t.started = true
	t.refresh(true, true, true)
}

// applySwaps updates the sums by the ticks that entered and left the largest.
func (t *Tracker) applySwaps() {
	entered, left, exceedances := t.window.Swap(window.Exceedances)
	if exceedances {
		t.removeExceedance(left)
		t.addExceedance(entered)
	}
	entered, left, hillX := t.window.Swap(window.HillX)
	if hillX {
		t.hillX.swap(t.limit(entered.X), t.limit(left.X))
	}
	entered, left, hillY := t.window.Swap(window.HillY)
	if hillY {
		t.hillY.swap(t.limit(entered.Y), t.limit(left.Y))
	}
	if t.forecaster != nil && t.forecaster.y != nil {
		t.forecaster.applySwapY(t.window)
	}
	t.refresh(exceedances, hillX, hillY)
}

// limit is a filtered value as the sums take it: capped, with the adaptive filter.
func (t *Tracker) limit(v float64) float64 {
	if t.forecaster != nil {
		return capped(v)
	}
	return v
}

func (t *Tracker) addExceedance(p window.Point) {
	y := t.limit(p.Y)
	theta := ratio(window.Point{X: t.limit(p.X), Y: y})
	t.powers.add(theta)
	if t.ys != nil {
		t.ys.Insert(p.Y)
	}
	t.sumRatio.Add(theta)
	t.sumSquaredRatio.Add(theta * theta)
	t.sumY.Add(y)
	if t.forecaster != nil {
		t.forecaster.x.add(p.X, +1)
	}
}

func (t *Tracker) removeExceedance(p window.Point) {
	y := t.limit(p.Y)
	theta := ratio(window.Point{X: t.limit(p.X), Y: y})
	t.powers.remove(theta)
	if t.ys != nil {
		t.ys.Delete(p.Y)
	}
	t.sumRatio.Add(-theta)
	t.sumSquaredRatio.Add(-theta * theta)
	t.sumY.Add(-y)
	if t.forecaster != nil {
		t.forecaster.x.add(p.X, -1)
	}
}

// refresh brings the summary up to date, given which sets changed, and then
// the estimate.
func (t *Tracker) refresh(exceedances, hillX, hillY bool) {
	s, k := &t.summary, float64(t.formulas.K)
	x, y := t.window.Margins()
	if exceedances {
		s.meanRatio, s.meanY = t.sumRatio.Value()/k, t.sumY.Value()/k
		s.meanSquaredRatio = t.sumSquaredRatio.Value() / k
	}
	if t.forecaster != nil && (exceedances || x.Threshold != s.x.Threshold) {
		t.forecaster.fit(x.Threshold, s.meanY)
	}
	if hillX || x.HillThreshold != s.x.HillThreshold {
		s.x.logExcess, s.x.squaredLogExcess = t.hillX.excess(t.limit(x.HillThreshold), t.formulas.KAlpha)
	}
	if hillY || y.HillThreshold != s.y.HillThreshold {
		s.y.logExcess, s.y.squaredLogExcess = t.hillY.excess(t.limit(y.HillThreshold), t.formulas.KAlpha)
	}
	s.x.Margin, s.y.Margin = x, y
	s.joint = t.window.Joint()
	if t.ys != nil {
		s.jointRaw = t.ys.Above(x.Threshold)
	}
	t.formulas.estimate(&t.filtered, s, t.powers.means)
	if t.forecaster != nil {
		t.forecaster.refresh(&t.filtered, &t.formulas, s)
	}
	t.current = t.filtered
}

func (t *Tracker) rescale() {
	if t.forecaster != nil {
		t.forecaster.forecastMES(&t.filtered)
	}
	x, y := t.window.Scales()
	t.current.rescale(&t.filtered, x, y)
}
