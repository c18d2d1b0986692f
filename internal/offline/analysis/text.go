package analysis

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"text/tabwriter"

	"cotail/internal/format/humanize"
	"cotail/window"
)

// WriteText writes each pair's analysis, and then an overview if there are several.
func WriteText(w io.Writer, results []Result) {
	// A line without a tab ends a table, so each section has columns of its own.
	t := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	for i, r := range results {
		if i > 0 {
			fmt.Fprint(t, "\n\n")
		}
		r.writeText(t)
	}
	if len(results) > 1 {
		writeOverview(t, results)
	}
	_ = t.Flush() // w reports its own errors
}

func (r Result) writeText(w io.Writer) {
	if r.Unfit != nil {
		fmt.Fprintf(w, "%s\n%s\n", humanize.Name(r.Pair), humanize.Wrap(r.Finding(), "  "))
		return
	}
	o := r.Settings.Options
	fmt.Fprintf(w, "%s: %s, %s to %s\n", humanize.Name(r.Pair), humanize.Counted(r.N, "tick"), r.When(r.First), r.When(r.Time))
	fmt.Fprintf(w, "tail %s, margins %s, filter %s, k = %d, k_α = %d, p = %g", r.Tail, o.Margins, r.Settings.Filter, o.K, o.KAlpha, o.P)
	if o.CorrectBias {
		fmt.Fprint(w, ", bias corrected")
	}
	fmt.Fprintf(w, "\n\n%s\n", humanize.Wrap(r.Finding(), ""))
	if r.Settings.Filter != window.NoFilter {
		fmt.Fprintln(w, "Sizes are for the next tick, at the volatility after the last one.")
	}
	if cautions := r.Cautions(); len(cautions) > 0 {
		fmt.Fprintln(w)
		for _, caution := range cautions {
			fmt.Fprintln(w, humanize.Wrap(caution, "  ! "))
		}
	}
	r.writeEstimate(w)
	r.writeChecks(w)
	if r.Given != nil {
		r.Given.writeText(w)
	}
	r.writeCurve(w)
	r.writeSweep(w)
}

func (r Result) writeEstimate(w io.Writer) {
	alpha := fixed(r.Alpha) + " ± " + fixed(r.AlphaSE)
	if math.IsNaN(r.Alpha) {
		alpha = humanize.Missing
	} else if r.Settings.Options.Alpha > 0 {
		alpha = fixed(r.Alpha) + " (given)"
	}
	fmt.Fprintf(w, "\n  \t%s\t%s\n", humanize.Name(r.XName), humanize.Name(r.YName))
	fmt.Fprintf(w, "  threshold (u)\t%s\t%s\n", humanize.Percent(r.UX), humanize.Percent(r.UY))
	fmt.Fprintf(w, "  tail index (alpha)\t%s\t%s\n", alpha, fixed(r.AlphaY))
	fmt.Fprintf(w, "  value at risk (var_x)\t%s\n", humanize.Percent(r.VaRX))
	fmt.Fprintf(w, "  expected shortfall (es_x)\t%s\n", humanize.Percent(r.ESX))

	fmt.Fprint(w, "\n  \tquasi-spectral\t95% interval\tempirical\n")
	fmt.Fprintf(w, "  tail dependence (tdc)\t%s\t%s\t%s\n", fixed(r.TDC), interval(r.TDCLo, r.TDCHi, fixed), fixed(r.TDCEmpirical))
	fmt.Fprintf(w, "  tail expectation (cte)\t%s\t%s\t%s\n", fixed(r.CTE), interval(r.CTELo, r.CTEHi, fixed), fixed(r.CTEEmpirical))
	fmt.Fprintf(w, "  marginal shortfall (mes)\t%s\t%s\t%s\n",
		humanize.Percent(r.MES), interval(r.MESLo, r.MESHi, humanize.Percent), humanize.Percent(r.MESEmpirical))
	fmt.Fprintf(w, "  extremal dependence (0 to ½)\t\t\t%s\n", fixed(r.ExtremalDependence))
}

func (r Result) writeChecks(w io.Writer) {
	fmt.Fprint(w, "\nThe intervals leave out bias: compare other ways to the same figures\n  \talpha\tvar_x\tes_x\tmes\n")
	for _, c := range r.Checks {
		fmt.Fprintf(w, "  %s\t%s\t%s\t%s\t%s\n", c.Label(), fixed(float64(c.Alpha)),
			humanize.Percent(float64(c.VaRX)), humanize.Percent(float64(c.ESX)), humanize.Percent(float64(c.MES)))
	}
}

func (j *Joint) writeText(w io.Writer) {
	heading := fmt.Sprintf("Given an extreme in %s", list(j.Conditions))
	if j.N > 0 {
		heading += fmt.Sprintf(" (%s of %s shared ticks)", humanize.Count(j.Probability.Count), humanize.Count(j.N))
	}
	fmt.Fprintf(w, "\n%s\n", humanize.Wrap(heading, ""))
	if j.Probability.Count > 0 {
		subject := fmt.Sprintf("all %d others are", len(j.Targets))
		switch len(j.Targets) {
		case 1:
			subject = list(j.Targets) + " is"
		case 2:
			subject = list(j.Targets) + " are both"
		}
		fmt.Fprint(w, "  \tquasi-spectral\tempirical\n")
		fmt.Fprintf(w, "  chance that %s extreme\t%s\t%s\n", subject, fixed(j.Probability.QuasiSpectral), fixed(j.Probability.Empirical))
		if len(j.Targets) == 1 {
			fmt.Fprintf(w, "  tail expectation\t%s\t%s\n", fixed(j.Expectation.QuasiSpectral), fixed(j.Expectation.Empirical))
		}
	}
	if j.Note != "" {
		fmt.Fprintln(w, humanize.Wrap(j.Note, "  ! "))
	}
}

func (r Result) writeCurve(w io.Writer) {
	fmt.Fprintf(w, "\nChance that %s passes y times its extreme level, when %s is extreme\n", humanize.Name(r.YName), humanize.Name(r.XName))
	levels, quasiSpectral, empirical := "  y", "  quasi-spectral", "  empirical"
	for _, p := range r.Curve {
		if slices.Contains([]float64{0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3}, p.Level) {
			levels += fmt.Sprintf("\t%g", p.Level)
			quasiSpectral += "\t" + fixed(p.QuasiSpectral)
			empirical += "\t" + fixed(p.Empirical)
		}
	}
	fmt.Fprintf(w, "%s\n%s\n%s\n", levels, quasiSpectral, empirical)
}

func (r Result) writeSweep(w io.Writer) {
	shown := func(k, chosen int) (mark string, ok bool) {
		if k == chosen {
			return "> ", true
		}
		return "  ", slices.ContainsFunc([]int{1, 2, 5, 10, 20, 30, 40}, func(percent int) bool { return k == r.N*percent/100 })
	}
	fmt.Fprint(w, "\nAcross k: trust a figure that holds steady\n  k\tof n\ttdc\t95% interval\tempirical\tcte\tempirical\tmes\tempirical\n")
	for _, e := range r.ByK {
		if mark, ok := shown(e.K, r.K); ok {
			fmt.Fprintf(w, "%s%d\t%.0f%%\t%s\t%s\t%s\t%s\t%s\t%s\t%s\n", mark, e.K, 100*float64(e.K)/float64(e.N),
				fixed(e.TDC), interval(e.TDCLo, e.TDCHi, fixed), fixed(e.TDCEmpirical),
				fixed(e.CTE), fixed(e.CTEEmpirical), humanize.Percent(e.MES), humanize.Percent(e.MESEmpirical))
		}
	}
	ks, xs, ys := "  k_α", "  "+humanize.Name(r.XName), "  "+humanize.Name(r.YName)
	for _, p := range r.Hill {
		if _, ok := shown(p.KAlpha, r.Settings.Options.KAlpha); ok {
			ks += fmt.Sprintf("\t%d", p.KAlpha)
			xs += "\t" + humanize.Fixed(p.Alpha, 2)
			ys += "\t" + humanize.Fixed(p.AlphaY, 2)
		}
	}
	fmt.Fprintf(w, "\nHill's tail index across k_α\n%s\n%s\n%s\n\n%s\n", ks, xs, ys, humanize.Wrap(r.Advice(), ""))
}

func writeOverview(w io.Writer, results []Result) {
	fmt.Fprint(w, "\n\nAll pairs\n  \ttdc\t95% interval\tmes\t95% interval\tflags\n")
	for _, r := range results {
		if r.Unfit == nil {
			fmt.Fprintf(w, "  %s\t%s\t%s\t%s\t%s\t%s\n", humanize.Name(r.Pair), fixed(r.TDC), interval(r.TDCLo, r.TDCHi, fixed),
				humanize.Percent(r.MES), interval(r.MESLo, r.MESHi, humanize.Percent), cmp.Or(r.Flags.String(), "none"))
		}
	}
	if i := slices.IndexFunc(results, func(r Result) bool { return r.AllTargets != nil }); i >= 0 {
		results[i].AllTargets.writeText(w)
	}
}

func fixed(v float64) string { return humanize.Fixed(v, 3) }

func interval(lo, hi float64, word func(float64) string) string {
	switch {
	case math.IsNaN(lo) && math.IsNaN(hi):
		return humanize.Missing
	case math.IsNaN(lo):
		return "under " + word(hi)
	case math.IsNaN(hi):
		return "over " + word(lo)
	default:
		return word(lo) + " to " + word(hi)
	}
}
