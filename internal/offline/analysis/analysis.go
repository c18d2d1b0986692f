// Package analysis applies every estimator to a whole history, shows how they
// depend on k, and says where the theory does not fit.
package analysis

import (
	"errors"
	"slices"
	"time"

	"cotail/estimators"
	"cotail/internal/format/humanize"
	"cotail/internal/marketdata"
	"cotail/window"
)

// Settings are the choices for estimating on a whole history at once.
type Settings struct {
	Options   estimators.Options // zero where the sample's size is to decide
	Tails     window.Tails
	Filter    window.Filter
	Last      int     // how many of the latest ticks to use; 0 is all
	MaxReturn float64 // 0 is no limit
}

// A Result is the analysis of one pair. What cannot be computed is NaN, and
// Cautions says why.
type Result struct {
	estimators.Reading // in the units of the returns; its time is that of the last tick

	XName, YName string
	First        time.Time
	Untimed      bool     // it is a plain sample, whose times are row numbers, as seconds
	DataWarnings []string // what is suspect in the files
	Settings     Settings // with the defaults filled in
	Rejected     int      // ticks left out for the size of their returns

	// Unfit is why there is no analysis, if the history is too short. Only the
	// names are set then.
	Unfit error

	ExtremalDependence float64
	Curve              []CurvePoint          // by rising level
	ByK                []estimators.Estimate // by rising K, at the chosen k_α
	Hill               []HillPoint           // by rising k_α
	Checks             []Check               // other ways to the figures at p
	Suggested          Suggestion
	Given              *Joint // with further conditions, if any were asked for
	AllTargets         *Joint // every Y at once, if there are several; the same in each that is not Unfit

	// The sample as the estimators saw it, oriented and filtered, and its
	// thresholds in the same units.
	X, Y                   []float64
	ThresholdX, ThresholdY float64

	requested Settings // as given, before the defaults were filled in
}

// When writes the time of a tick for people.
func (r Result) When(t time.Time) string {
	if r.Untimed {
		return "row " + humanize.Count(t.Unix())
	}
	return humanize.Time(t)
}

// A CurvePoint is P(Y > Level·x | X > x).
type CurvePoint struct {
	Level float64
	estimators.Figure
}

// A HillPoint is Hill's estimate for each series at one k_α.
type HillPoint struct {
	KAlpha                 int
	Alpha, AlphaSE, AlphaY float64
}

// Analyze analyzes a pair. Settings that do not suit it are a [*RangeError].
func Analyze(pair marketdata.Pair, s Settings) (Result, error) {
	r := Result{XName: pair.XName, YName: pair.YName, Untimed: pair.Untimed, DataWarnings: pair.Warnings, Settings: s, requested: s}
	r.Pair, r.Tail = pair.Name, s.Tails.String()
	p, err := prepare(marketdata.Aligned{Times: pair.Times, Returns: [][]float64{pair.X, pair.Y}}, 1, s)
	if errors.Is(err, errTooShort) {
		r.Unfit = err
		return r, nil
	} else if err != nil {
		return r, err
	}
	r.Estimate, r.Settings.Options, r.Rejected = p.estimate(p.fit), p.fit.Options(), p.rejected
	r.First, r.Time = time.Unix(0, p.times[0]).UTC(), time.Unix(0, p.times[len(p.times)-1]).UTC()
	r.X, r.Y, r.ThresholdX, r.ThresholdY = p.series[0], p.series[1], p.fit.Estimate().UX, p.fit.Estimate().UY
	r.ExtremalDependence = p.fit.ExtremalDependence()

	const stepsPerUnit, farthest = 20, 3
	for step := 1; step <= farthest*stepsPerUnit; step++ {
		level := float64(step) / stepsPerUnit
		r.Curve = append(r.Curve, CurvePoint{level, p.fit.ConditionalTail(level)})
	}
	if err := r.sweep(p); err != nil {
		return r, err
	}
	if r.Checks, err = crossCheck(p); err != nil {
		return r, err
	}
	r.Suggested, err = suggest(p)
	return r, err
}

// sweep varies k, and then k_α, with all else as chosen.
func (r *Result) sweep(p *prepared) error {
	chosen := r.Settings.Options
	for _, k := range counts(r.N, chosen.K) {
		o := chosen
		o.K = k
		fit, err := p.sample.Fit(o)
		if err != nil {
			return err
		}
		r.ByK = append(r.ByK, p.estimate(fit))
	}
	for _, kAlpha := range counts(r.N, chosen.KAlpha) {
		e, err := hill(p.sample, kAlpha)
		if err != nil {
			return err
		}
		r.Hill = append(r.Hill, HillPoint{kAlpha, e.Alpha, e.AlphaSE, e.AlphaY})
	}
	return nil
}

// hill fits both tails to their kAlpha largest values.
func hill(s *estimators.Sample, kAlpha int) (estimators.Estimate, error) {
	fit, err := s.Fit(estimators.Options{K: kAlpha, KAlpha: kAlpha})
	if err != nil {
		return estimators.Estimate{}, err
	}
	return fit.Estimate(), nil
}

// counts returns each half per cent of n up to the paper's 40%, and chosen.
// Counts under 5 are left out, as their estimates would only stretch a chart.
func counts(n, chosen int) []int {
	all := []int{chosen}
	for halves := 1; halves <= 80; halves++ {
		if k := n * halves / 200; k >= 5 {
			all = append(all, k)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}
