package backtest

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"cotail/internal/format/humanize"
	"cotail/internal/format/nullable"
	"cotail/window"
)

// A Method is a way to forecast, and how it fared.
type Method struct {
	Name string
	Score
}

// Methods returns the scores, cotail's first.
func (r Result) Methods() []Method {
	methods := []Method{{"cotail", r.Score}, {"historical", r.Historical}}
	if r.Filtered != nil {
		methods = append(methods, Method{"filtered historical", *r.Filtered})
	}
	return methods
}

// Key explains a table of scores.
const Key = "Kupiec tests the number of breaches, Christoffersen whether one follows another, and DQ whether they could be foreseen. " +
	"A ratio is realised over forecast shortfall on the breaches, ± its standard error: under 1, the forecasts were too large. " +
	"The quantile loss scores the value at risk, and FZ0 that and the shortfall together: the lower the better. " +
	"The gap is cotail's FZ0 less the baseline's. The Basel light is for the last 250 ticks."

// WriteText writes a table for each pair, and then what they have in common.
func WriteText(w io.Writer, results []Result) {
	// A line without a tab ends a table, so each has columns of its own.
	t, tested := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), false
	for i, r := range results {
		if i > 0 {
			fmt.Fprintln(t)
		}
		r.writeText(t)
		tested = tested || r.Forecasts > 0
	}
	writeSummary(t, results)
	if tested {
		fmt.Fprintf(t, "\n%s\n", humanize.Wrap(Key+" * marks a p-value under 0.05.", ""))
	}
	if slices.ContainsFunc(results, Result.overstates) {
		fmt.Fprintln(t, "\nThe shortfall forecasts are significantly too large. Try --correct-bias.")
	}
	_ = t.Flush() // w reports its own errors
}

// overstates reports whether the forecasts show the usual bias of Hill's estimator.
func (r Result) overstates() bool {
	return r.Settings.Filter != window.Adaptive && r.Settings.Alpha == 0 && !r.Settings.CorrectBias && r.ESRatio+2*r.ESRatioSE < 1
}

func (r Result) writeText(w io.Writer) {
	if r.Forecasts == 0 {
		fmt.Fprintf(w, "%s\n%s\n", humanize.Name(r.Pair.Name), humanize.Wrap(r.Finding(), "  "))
		return
	}
	first, last := r.span()
	fmt.Fprintf(w, "%s: %s, %s to %s (tail %s, p = %g, window %s)\n%s\n\n", humanize.Name(r.Pair.Name), humanize.Counted(r.Forecasts, "forecast"),
		humanize.Time(first), humanize.Time(last), r.Settings.Tails, r.Settings.P, humanize.Count(r.Settings.Size), humanize.Wrap(r.Finding(), "  "))
	WriteScores(w, r.Methods())
}

// WriteScores writes the tables of some methods' scores on the same ticks. Their
// columns are separated by tabs, for a [tabwriter.Writer].
func WriteScores(w io.Writer, methods []Method) {
	fmt.Fprintln(w, "  \tbreaches\tKupiec\tChristoffersen\tDQ\tBasel light")
	for _, m := range methods {
		fmt.Fprintf(w, "  %s\t%s (%s)\t%s\t%s\t%s\t%s (%d)\n", m.Name,
			humanize.Count(m.Breaches), humanize.Percent(float64(m.Breaches)/float64(m.Forecasts)),
			pText(m.KupiecP), pText(m.ChristoffersenP), pText(m.DQP), m.TrafficLight.Zone, m.TrafficLight.Breaches)
	}
	// A book has no Y, and so no column for it.
	hasY := slices.ContainsFunc(methods, func(m Method) bool { return !math.IsNaN(float64(m.MESRatio)) })
	ofY := func(cell string) string {
		if hasY {
			return "\t" + cell
		}
		return ""
	}
	fmt.Fprintf(w, "\n  \tes ratio%s\tquantile loss\tFZ0\tgap\tits p-value\n", ofY("mes ratio"))
	for i, m := range methods {
		gap := "\t"
		if i > 0 {
			gap = humanize.Fixed(float64(m.FZ0Gap), 3) + "\t" + pText(m.FZ0GapP)
		}
		fmt.Fprintf(w, "  %s\t%s%s\t%s\t%s\t%s\n", m.Name,
			ratioText(m.ESRatio, m.ESRatioSE), ofY(ratioText(m.MESRatio, m.MESRatioSE)), humanize.Figure(float64(m.QuantileLoss), 3),
			humanize.Fixed(float64(m.FZ0), 3), gap)
	}
	writeGroups(w, "time of day", methods, func(m Method) Groups { return m.ByTime })
	writeGroups(w, "volatility", methods, func(m Method) Groups { return m.ByVolatility })
}

// writeGroups writes each method's rate of breaches in each group.
func writeGroups(w io.Writer, by string, methods []Method, of func(Method) Groups) {
	groups := of(methods[0])
	if len(groups) < 2 {
		return
	}
	fmt.Fprintf(w, "\n  breaches by %s\tticks", by)
	for _, m := range methods {
		fmt.Fprintf(w, "\t%s", m.Name)
	}
	for i, group := range groups {
		fmt.Fprintf(w, "\n  %s\t%s", group.Name, humanize.Count(group.Forecasts))
		for _, m := range methods {
			g := of(m)[i]
			fmt.Fprintf(w, "\t%s", humanize.Percent(g.Rate()))
			if g.P < Significance {
				fmt.Fprint(w, " *")
			}
		}
	}
	fmt.Fprintln(w)
}

func pText(p nullable.Float) string {
	switch {
	case p < 0.001:
		return "<0.001 *"
	case p < Significance:
		return humanize.Fixed(float64(p), 3) + " *"
	default:
		return humanize.Fixed(float64(p), 3)
	}
}

func ratioText(ratio, se nullable.Float) string {
	return strings.TrimSuffix(humanize.Fixed(float64(ratio), 2)+" ± "+humanize.Fixed(float64(se), 2), " ± "+humanize.Missing)
}
