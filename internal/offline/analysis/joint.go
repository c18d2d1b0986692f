package analysis

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"cotail/estimators"
	"cotail/internal/format/humanize"
	"cotail/internal/marketdata"
)

// A Joint is an estimate on more than two series, from the times they all have.
type Joint struct {
	Targets    []string
	Conditions []string // X first
	N, K       int

	Probability estimators.Figure // that all targets are extreme, when all conditions are
	Expectation estimators.Figure // of the first target, in multiples of X's level

	Note string // why figures are missing or weak, if they are
}

func blankJoint(names []string, targets int) *Joint {
	missing := estimators.Figure{QuasiSpectral: math.NaN(), Empirical: math.NaN()}
	return &Joint{
		Targets: names[1 : 1+targets], Conditions: append(names[:1:1], names[1+targets:]...),
		Probability: missing, Expectation: missing,
	}
}

// AddJoint adds the estimates that take more than two series to the results of
// the pairs of h: each Y with the given conditions, and all of them at once.
// Series that cannot be aligned cost only those estimates.
func AddJoint(results []Result, h *marketdata.History, given []string) error {
	var fit []*Result
	var targets []string
	for i := range results {
		if r := &results[i]; r.Unfit == nil {
			fit, targets = append(fit, r), append(targets, r.YName)
		}
	}
	joint := func(r *Result, targets ...string) (*Joint, error) {
		names := slices.Concat([]string{r.XName}, targets, given)
		a, err := h.Align(names...)
		if err == nil {
			return analyzeJoint(a, len(targets), r.requested)
		}
		j := blankJoint(names, len(targets))
		j.Note = fmt.Sprintf("There is no joint estimate: %v.", err)
		if len(targets) > 1 { // the error would describe every series
			j.Note = fmt.Sprintf("There is no joint estimate: the %d series cannot all be aligned; choose fewer with --y.", len(names))
		}
		return j, nil
	}
	var all *Joint
	var err error
	if len(fit) > 1 {
		all, err = joint(fit[0], targets...)
	}
	for _, r := range fit {
		r.AllTargets = all
		if len(given) > 0 && err == nil {
			r.Given, err = joint(r, r.YName)
		}
	}
	return err
}

// analyzeJoint takes the first series of a as X, the next so many as targets,
// and the rest as further conditions.
func analyzeJoint(a marketdata.Aligned, targets int, s Settings) (*Joint, error) {
	j := blankJoint(a.Names, targets)
	p, err := prepare(a, targets, s)
	if _, outOfRange := errors.AsType[*RangeError](err); outOfRange || errors.Is(err, errTooShort) {
		j.Note = fmt.Sprintf("On the times that all these series have: %v.", err)
		return j, nil
	} else if err != nil {
		return nil, err
	}
	j.N, j.K = p.sample.Len(), p.fit.Options().K

	events, given := make([]estimators.Target, targets), p.series[1+targets:]
	for i := range events {
		events[i] = estimators.Target{Values: p.series[1+i], Level: 1}
	}
	if j.Probability, err = p.fit.Probability(events, given...); err != nil {
		return nil, err
	}
	if j.Expectation, err = p.fit.Expectation(given...); err != nil {
		return nil, err
	}
	j.Expectation.QuasiSpectral *= p.scales[1] / p.scales[0]
	j.Expectation.Empirical *= p.scales[1] / p.scales[0]
	j.Note, err = j.explain(p, a.Names)
	return j, err
}

func (j *Joint) explain(p *prepared, names []string) (string, error) {
	switch count := j.Probability.Count; {
	case count >= fewestExceedances:
		return "", nil
	case count > 0:
		return fmt.Sprintf("The conditions held on only %s, so these figures are rough.", humanize.Counted(count, "tick")), nil
	}
	for i, values := range p.series {
		alone, err := estimators.NewSample(values, values)
		if err != nil {
			return "", err
		}
		e, err := hill(alone, j.K)
		if err != nil {
			return "", err
		}
		if e.Flags.Has(estimators.DegenerateTail) {
			return fmt.Sprintf("%s has no usable tail, as it is constant, pegged or tied.", humanize.Name(names[i])), nil
		}
	}
	return fmt.Sprintf("%s were never extreme on the same tick, so nothing can be conditioned on that; drop a --given or raise --k.",
		list(j.Conditions)), nil
}

// list joins names as "a, b and c".
func list(names []string) string {
	safe := make([]string, len(names))
	for i, name := range names {
		safe[i] = humanize.Name(name)
	}
	last := len(safe) - 1
	if last == 0 {
		return safe[0]
	}
	return strings.Join(safe[:last], ", ") + " and " + safe[last]
}
