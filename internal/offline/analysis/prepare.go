package analysis

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"cotail/estimators"
	"cotail/internal/format/humanize"
	"cotail/internal/marketdata"
	"cotail/window"
)

// fewestTicks is where the default k is 2 and the default k_α is 1.
const fewestTicks = 20

var errTooShort = errors.New("too few ticks")

// A RangeError is a k or k_α that the history is too short for.
type RangeError struct {
	flag         string
	value, ticks int
}

func (e *RangeError) Error() string {
	return fmt.Sprintf("%s %d is out of range for %s; use 1 to %d, such as %d",
		e.flag, e.value, humanize.Counted(e.ticks, "tick"), e.ticks-1, e.ticks/10)
}

// prepared is some series as a window would hold them, and their fit.
type prepared struct {
	times    []int64
	series   [][]float64 // oriented and filtered; X is first
	scales   []float64   // what takes each back to the units of its returns
	rejected int

	sample *estimators.Sample // of the first two series
	fit    *estimators.Fit
}

// prepare takes the first series of a as X, the next so many as targets, and the
// rest as conditions. Targets have the tail of Y, and conditions that of X.
func prepare(a marketdata.Aligned, targets int, s Settings) (*prepared, error) {
	kept := accepted(a, s.MaxReturn)
	p, n := &prepared{rejected: len(a.Times) - len(kept)}, len(kept)
	if s.Last > 0 {
		n = min(n, s.Last)
	}
	for i, returns := range a.Returns {
		tail := s.Tails.X
		if 1 <= i && i <= targets {
			tail = s.Tails.Y
		}
		values, scale, err := standardize(a.Times, returns, kept, tail, s.Filter)
		if err != nil {
			return nil, err
		}
		p.series, p.scales, n = append(p.series, values), append(p.scales, scale), min(n, len(values))
	}
	if n < fewestTicks {
		return nil, tooShort(n, len(kept), len(a.Times), s)
	}
	for i, values := range p.series {
		p.series[i] = values[len(values)-n:]
	}
	for _, i := range kept[len(kept)-n:] {
		p.times = append(p.times, a.Times[i])
	}

	switch o := s.Options; {
	case o.K >= n:
		return nil, &RangeError{"--k", o.K, n}
	case o.KAlpha >= n:
		return nil, &RangeError{"--k-alpha", o.KAlpha, n}
	}
	var err error
	if p.sample, err = estimators.NewSample(p.series[0], p.series[1]); err != nil {
		return nil, err
	}
	p.fit, err = p.sample.Fit(s.Options)
	return p, err
}

// tooShort returns an error that names the first step to leave too few ticks.
func tooShort(usable, kept, all int, s Settings) error {
	explain := func(cause, remedy string) error {
		return fmt.Errorf("%w: %s, and an analysis needs %d; %s", errTooShort, cause, fewestTicks, remedy)
	}
	switch {
	case all < fewestTicks:
		return explain(fmt.Sprintf("there are %d", all), "give more history")
	case kept < fewestTicks:
		return explain(fmt.Sprintf("--max-return leaves %d of %s", kept, humanize.Count(all)), "raise it")
	case s.Last > 0 && usable == s.Last:
		return explain(fmt.Sprintf("--window keeps %d", usable), "widen it")
	default:
		return explain(fmt.Sprintf("the volatility filter, which must first see each series move, passes %d of %s", usable, humanize.Count(kept)),
			"--filter none passes them all")
	}
}

// accepted returns the ticks that the monitor would not reject.
func accepted(a marketdata.Aligned, maxReturn float64) []int {
	kept := make([]int, 0, len(a.Times))
	for i := range a.Times {
		if !slices.ContainsFunc(a.Returns, func(r []float64) bool {
			return window.Check(r[i], 0) != nil || maxReturn > 0 && math.Abs(r[i]) > maxReturn
		}) {
			kept = append(kept, i)
		}
	}
	return kept
}

// standardize filters a series, by way of a minimal window. The first returns
// yield no value if the filter needs them to set its scale.
func standardize(times []int64, returns []float64, kept []int, tail window.Tail, filter window.Filter) (values []float64, scale float64, err error) {
	w, err := window.New(window.Config{Size: 2, K: 1, KAlpha: 1, Tails: window.Tails{X: tail, Y: tail}, Filter: filter})
	if err != nil {
		return nil, 0, err
	}
	values = make([]float64, 0, len(kept))
	for _, i := range kept {
		w.SetTime(time.Unix(0, times[i]))
		if p, ok := w.Standardize(returns[i], returns[i]); ok {
			values = append(values, p.X)
		}
		if _, err := w.Push(returns[i], returns[i]); err != nil {
			return nil, 0, err
		}
	}
	scale, _ = w.Scales()
	return values, scale, nil
}

// estimate is that of a fit, in the units of the returns.
func (p *prepared) estimate(fit *estimators.Fit) estimators.Estimate {
	return fit.Estimate().Rescaled(p.scales[0], p.scales[1])
}
