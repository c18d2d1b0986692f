package alerts

import (
	"errors"
	"fmt"
	"math"
	"time"

	"cotail/estimators"
	"cotail/internal/detector"
)

// Jump is the condition that tail dependence has risen.
//
// A sliding estimate needs most of a window to show a change, which is too slow
// to alert on. So each tick in the tail is asked whether it is more joint than the
// window's others of like size, and the answers are added up.
type Jump struct {
	FalseAlarmEvery float64 // mean ticks between alerts while nothing changes
}

// Drop is the condition that tail dependence has fallen: the mirror of [Jump].
type Drop struct {
	FalseAlarmEvery float64 // mean ticks between alerts while nothing changes
}

func (j Jump) newTrigger(c estimators.Config) (trigger, error) {
	return newChangeTrigger(c, j.FalseAlarmEvery, false)
}
func (d Drop) newTrigger(c estimators.Config) (trigger, error) {
	return newChangeTrigger(c, d.FalseAlarmEvery, true)
}

// A changeTrigger is a CUSUM of the ticks' scores: it fires when their sum reaches a
// limit, and resolves when the sum is back at zero.
type changeTrigger struct {
	drop  bool
	limit func(*detector.Reference) float64
	run   storedRun
}

// A storedRun is the sum, and what has been seen since it last left zero.
type storedRun struct {
	Sum   float64   `json:"sum"`
	Limit float64   `json:"limit"` // as of the last score
	Since time.Time `json:"since"`

	TDCBefore      float64 `json:"tdc_before"`
	TogetherBefore float64 `json:"together_before"` // share of extreme ticks with a positive closeness

	Ticks       int     `json:"ticks"`       // extreme ones
	Together    int     `json:"together"`    // of those, with a positive closeness
	SumPower    float64 `json:"sum_power"`   // of closeness^α over the latter
	Exceedances int     `json:"exceedances"` // ticks on which X was extreme
	SumRatio    float64 `json:"sum_ratio"`   // of Θ over those
}

func newChangeTrigger(c estimators.Config, every float64, drop bool) (trigger, error) {
	if math.IsNaN(every) || every < 1 || math.IsInf(every, 1) {
		return nil, fmt.Errorf("false alarms cannot come every %g ticks: use a number such as 5000", every)
	}
	windows := every / float64(c.Size)
	return &changeTrigger{drop: drop, limit: func(r *detector.Reference) float64 { return r.Limit(windows, drop) }}, nil
}

func (d *changeTrigger) step(t *tick, firing bool) bool {
	e, run := &t.evidence, &d.run
	if !e.found {
		return firing
	}
	score := e.Rise
	if d.drop {
		score = e.Fall
	}
	if run.Sum+score <= 0 {
		run.Sum = 0
		return false
	}
	if run.Sum == 0 {
		*run = storedRun{Since: t.reading.Time, TDCBefore: e.tdc, TogetherBefore: t.reference.Together()}
	}
	run.Limit = d.limit(t.reference)
	run.Sum = min(run.Sum+score, run.Limit)
	if e.Extreme {
		run.addExtreme(e)
	}
	return firing || run.Sum == run.Limit && run.Ticks > 0
}

func (r *storedRun) addExtreme(e *evidence) {
	r.Ticks++
	if e.Closeness > 0 {
		r.Together++
		r.SumPower += math.Exp(e.alpha * math.Log(e.Closeness))
	}
	if e.exceedance {
		r.Exceedances++
		r.SumRatio += e.ratio
	}
}

func (d *changeTrigger) progress() float64 {
	if d.run.Sum == 0 {
		return 0
	}
	return d.run.Sum / d.run.Limit
}

func (d *changeTrigger) fire(a *Alert, t *tick) {
	// The mean w of closeness^α is tdc/(2 − tdc), as either series may be the extreme one.
	w := d.run.SumPower / float64(d.run.Ticks)
	after := 2 * w / (1 + w)
	a.When, a.Since = d.definition(), d.run.Since
	a.TDCBefore, a.TDCAfter, a.ExtremeTicks = new(d.run.TDCBefore), &after, d.run.Ticks
	// As mes = es_x · mean Θ, in the units of the returns.
	x, y := t.window.Scales()
	if mes := t.reading.ESX * d.run.SumRatio / float64(d.run.Exceedances) * y / x; !math.IsNaN(mes) && !math.IsInf(mes, 0) {
		a.MESAfter = &mes
	}
	a.Describe(t.summarizer().change(a, &d.run, d.drop))
}

func (d *changeTrigger) resolve(*Alert, *tick) string {
	if d.drop {
		return "dependence rose again, or the window has absorbed the new level"
	}
	return "dependence fell again, or the window has absorbed the new level"
}

func (d *changeTrigger) resetRun() { d.run.Sum = 0 }

func (d *changeTrigger) definition() string {
	if d.drop {
		return "tdc_drop"
	}
	return "tdc_jump"
}

func (d *changeTrigger) save(s *storedRule) {
	if d.run.Sum > 0 {
		s.Run = &d.run
	}
}

func (d *changeTrigger) load(s *storedRule) (string, error) {
	run := s.Run
	if run == nil || s.Definition != d.definition() {
		return "", nil
	}
	if run.Sum <= 0 || run.Sum > run.Limit || run.Ticks < 0 || run.Ticks > maxCount || run.SumPower < 0 || run.SumPower > float64(run.Ticks) {
		return "", errors.New("the detector's state is impossible")
	}
	d.run = *run
	return "", nil
}
