package analysis

import (
	"fmt"
	"math"
	"strings"

	"cotail/estimators"
	"cotail/internal/format/humanize"
	"cotail/window"
)

// With fewer exceedances than this, normal intervals are not to be relied on.
const fewestExceedances = 20

// Finding says in a sentence what the analysis shows.
func (r Result) Finding() string {
	x, y, tails := humanize.Name(r.XName), humanize.Name(r.YName), r.Settings.Tails
	switch {
	case r.Unfit != nil:
		return fmt.Sprintf("There is no analysis: %v.", r.Unfit)
	case math.IsNaN(r.TDC):
		return fmt.Sprintf("The tail dependence of %s on %s cannot be estimated, as one of them has no usable tail.", y, x)
	}
	s := fmt.Sprintf("When %s has an extreme %s, %s has an extreme %s ", x, humanize.Move(tails.X), y, humanize.Move(tails.Y))
	if r.Flags.Has(estimators.WeakDependence) {
		s += "no more often than chance would explain"
	} else {
		s += fmt.Sprintf("with probability %.2f (%.2f to %.2f)", r.TDC, r.TDCLo, r.TDCHi)
	}
	if math.IsNaN(r.MES) {
		return s + "."
	}
	kind := humanize.Move(tails.Y)
	if r.MES < 0 && tails.Y == window.Lower {
		kind = humanize.Move(window.Upper)
	} else if r.MES < 0 {
		kind = humanize.Move(window.Lower)
	}
	oneIn := strings.TrimSuffix(humanize.Figure(1/r.P, 2), ".0")
	return s + fmt.Sprintf("; beyond a %s of %s in %s (1 tick in %s), expect a %s of %s in %s, both as log returns.",
		humanize.Move(tails.X), humanize.Percent(r.VaRX), x, oneIn, kind, humanize.Percent(math.Abs(r.MES)), y)
}

// Cautions says where the theory does not fit the data, in a sentence or two each.
func (r Result) Cautions() []string {
	if r.Unfit != nil {
		return nil
	}
	x, y, o := humanize.Name(r.XName), humanize.Name(r.YName), r.Settings.Options
	var cautions []string
	say := func(applies bool, format string, args ...any) {
		if applies {
			cautions = append(cautions, fmt.Sprintf(format, args...))
		}
	}
	flat := y
	if math.IsNaN(r.Alpha + r.VaRX + r.CTEEmpirical) {
		flat = x
	}
	say(r.Flags.Has(estimators.DegenerateTail),
		"Degenerate tail: the largest values of %s are tied or not all above zero, so the figures that need them are missing. "+
			"It may be constant or pegged; if not, lower --k or --k-alpha.", flat)
	say(r.Flags.Has(estimators.InfiniteMean),
		"Infinite mean: with a tail index of %.2f, at most 1, the tail of %s has no mean, so there is no cte, es_x or mes.", r.Alpha, x)
	say(!math.IsNaN(r.CTE) && math.IsNaN(r.CTELo+r.CTEHi),
		"The mean may be infinite: the interval of the tail index reaches down to 1, so those of cte and mes are open at one end.")
	say(r.Flags.Has(estimators.WeakDependence),
		"Weak dependence: %s and %s are extreme together no more often than independent series could be. "+
			"The theory assumes otherwise, and tdc reads too high: the truth may be 0.", x, y)
	say(r.Flags.Has(estimators.UnequalTails),
		"Unequal tails: Hill's indices of %s and %s differ by more than chance would explain, where the theory assumes one for both. "+
			"Check the figures against the empirical ones, and do not carry mes far beyond the data.", x, y)
	say(r.Flags.Has(estimators.Outlier),
		"Outlier: a move is over 25 times its threshold. If it is a bad print, --max-return leaves it out.")
	say(r.departsFromPareto(),
		"Not yet Pareto: the tail of %s thins out over its %d largest values, so Hill's index is too low and the shortfalls too large. "+
			"Lower --k-alpha or use --correct-bias.", x, o.KAlpha)
	say(o.K < fewestExceedances,
		"Too few exceedances: with k = %d, under %d, the estimates and their intervals are rough. Give more history or raise --k.",
		o.K, fewestExceedances)
	say(o.K >= fewestExceedances && o.KAlpha < fewestExceedances/2 && o.Alpha == 0,
		"Too few exceedances for the tail index: with k_α = %d it is rough. Raise --k-alpha, or give --alpha.", o.KAlpha)
	say(o.P*float64(r.N) > float64(o.KAlpha),
		"p = %g lies inside the sample: var_x is below the %d largest values, to which the tail was fitted. Lower --p or raise --k-alpha.",
		o.P, o.KAlpha)
	const farthest = 100 // times as rare as the largest tick
	say(farthest*o.P*float64(r.N) < 1,
		"p = %g lies far beyond the sample: it is over %d times as rare as the largest of these %s, so the figures at p rest on the Pareto tail alone.",
		o.P, farthest, humanize.Counted(r.N, "tick"))
	const unequalScales = 1.25
	scale := r.ThresholdY / r.ThresholdX
	say(o.Margins == estimators.Raw && min(r.ThresholdX, r.ThresholdY) > 0 && max(scale, 1/scale) > unequalScales,
		"Unequal scales: the threshold of %s is %.2f times that of %s, which raw margins read as dependence. Use --margins scaled.", y, scale, x)
	say(r.Rejected > 0, "Left out: %s with too large a return.", humanize.Counted(r.Rejected, "tick"))
	return cautions
}

// Advice words the suggestion as the flags that would apply it.
func (r Result) Advice() string {
	s := r.Suggested
	k, kAlpha := "no k (the empirical tdc has no plateau)", "no k_α (there is too little tail to fit)"
	if s.K > 0 {
		k = fmt.Sprintf("--k %d (the first plateau of the empirical tdc)", s.K)
	}
	if s.KAlpha > 0 {
		kAlpha = fmt.Sprintf("--k-alpha %d (the closest Pareto tail)", s.KAlpha)
	}
	advice := fmt.Sprintf("Suggested, not applied: %s and %s.", k, kAlpha)
	if r.departsFromPareto() && s.KAlpha >= r.Settings.Options.KAlpha {
		advice += " That k_α suits the largest 15% as a whole; the shortfalls at a small p need a lower one, as this tail is not yet Pareto."
	}
	return advice
}
