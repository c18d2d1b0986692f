package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"cotail/estimators"
	"cotail/internal/format/humanize"
	"cotail/internal/offline/analysis"
	"cotail/internal/web/view"
	"cotail/window"
)

// Analysis describes the estimates on whole samples, of which at least one is fit.
func Analysis(results []analysis.Result) Report {
	var fit []*analysis.Result
	var pairs []source
	var top view.Section
	for i := range results {
		r := &results[i]
		if r.Unfit != nil {
			top.Warnings = append(top.Warnings, r.Pair+": "+r.Finding())
			continue
		}
		o := r.Settings.Options
		fit, pairs = append(fit, r), append(pairs, source{r.Pair, r.XName, r.YName, r.N, r.When(r.First), r.When(r.Time), estimators.Config{
			Config: window.Config{Size: r.N, K: o.K, KAlpha: o.KAlpha, Tails: r.Settings.Tails, Filter: r.Settings.Filter},
			Alpha:  o.Alpha, Margins: o.Margins, P: o.P, CorrectBias: o.CorrectBias,
		}, r.Settings.MaxReturn})
	}
	drawn := choose(len(fit), func(i, j int) int { return cmp.Compare(fit[j].TDC, fit[i].TDC) })
	if len(fit) > 1 {
		all := view.Table{Title: "All pairs", Columns: estimateColumns, Note: estimateKey + leftOut(len(fit), "of the highest TDC")}
		for i, r := range fit {
			all.Rows = append(all.Rows, estimateCells(pairCell(r.Pair, i, drawn), &r.Estimate))
		}
		top.Tables = append([]view.Table{all}, jointTables(fit[0].AllTargets)...)
	}
	report := Report{Kind: "Analysis", Title: title(pairs), Finding: analysisFinding(fit), Sections: []view.Section{top}}
	for _, i := range drawn {
		report.Sections = append(report.Sections, placeSection(analysisSection(fit[i]), i, len(fit), fit[i].Pair, fit[i].Finding()))
	}
	report.Sections = append(report.Sections, dataAndSettings(pairs))
	return report
}

func analysisFinding(fit []*analysis.Result) string {
	known := slices.DeleteFunc(slices.Clone(fit), func(r *analysis.Result) bool { return math.IsNaN(r.TDC) })
	switch len(known) {
	case 0:
		return fit[0].Finding()
	case 1:
		return known[0].Finding()
	}
	slices.SortStableFunc(known, func(a, b *analysis.Result) int { return cmp.Compare(a.TDC, b.TDC) })
	least, most := known[0], known[len(known)-1]
	return fmt.Sprintf("When %s is extreme, %s is the likeliest to be extreme too, with probability %.2f, and %s the least likely, with %.2f.",
		most.XName, most.YName, most.TDC, least.YName, least.TDC)
}

func analysisSection(r *analysis.Result) view.Section {
	sides := view.NewSides(r.XName, r.YName, r.Tail)
	s := view.Section{
		Lead: fmt.Sprintf("From the %s most extreme of %s, %s to %s.",
			humanize.Count(r.K), humanize.Counted(r.N, "tick"), r.When(r.First), r.When(r.Time)),
		Tiles: sides.Tiles(&r.Estimate), Warnings: r.Cautions(), Charts: sampleCharts(r, sides),
	}
	if r.Settings.Filter != window.NoFilter {
		s.Lead += " Sizes are for the next tick, at the volatility after the last."
	}
	fields := view.FieldTable(&r.Estimate)
	fields.Add("extremal_dependence", humanize.Figure(r.ExtremalDependence, 4))
	fields.Note += " " + r.Advice()
	checks := view.Table{
		Title: "Other ways to the same figures", Note: "The intervals allow for sampling error, not for bias. Ways that disagree show that.",
		Columns: view.Columns("From", "Tail index", "VaR of "+r.XName, "Shortfall of "+r.XName, "Shortfall of "+r.YName),
	}
	for _, c := range r.Checks {
		checks.Add(c.Label(), humanize.Fixed(float64(c.Alpha), 2),
			humanize.Percent(float64(c.VaRX)), humanize.Percent(float64(c.ESX)), humanize.Percent(float64(c.MES)))
	}
	s.Tables = append(jointTables(r.Given), checks, fields)
	return s
}

// jointTables returns none for no estimate.
func jointTables(j *analysis.Joint) []view.Table {
	if j == nil {
		return nil
	}
	t := view.Table{
		Title: "Given an extreme in " + strings.Join(j.Conditions, " and "), Empty: j.Note,
		Columns: []view.Column{{Wide: true}, {Name: "Quasi-spectral", Numeric: true}, {Name: "Empirical", Numeric: true}},
		Note:    fmt.Sprintf("That happened on %s of %s shared ticks. %s", humanize.Count(j.Probability.Count), humanize.Count(j.N), j.Note),
	}
	add := func(name string, f estimators.Figure) {
		t.Add(name, humanize.Fixed(f.QuasiSpectral, 3), humanize.Fixed(f.Empirical, 3))
	}
	switch {
	case j.Probability.Count == 0:
	case len(j.Targets) == 1:
		add("Chance that "+j.Targets[0]+" is extreme", j.Probability)
		add("Tail expectation of "+j.Targets[0], j.Expectation)
	default:
		add(fmt.Sprintf("Chance that all %d others are extreme", len(j.Targets)), j.Probability)
	}
	return []view.Table{t}
}
