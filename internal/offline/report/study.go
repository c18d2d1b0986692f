package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"cotail/estimators"
	"cotail/internal/format/humanize"
	"cotail/internal/offline/study"
	"cotail/internal/web/chart"
	"cotail/internal/web/view"
)

// Study describes the Monte Carlo experiments.
func Study(r study.Result) Report {
	report := Report{Kind: "Study", Title: "The estimators, on models whose tails are known", Finding: studyFinding(r)}
	settings := view.Table{Columns: view.Columns("Margins", "Samples of each model", "Observations in each", "Seed")}
	settings.Add("raw, with no filter", humanize.Count(r.Runs), humanize.Count(r.N), strconv.FormatUint(r.Seed, 10))
	for _, e := range r.Experiments {
		report.Sections = append(report.Sections, view.Section{
			Title: "Model " + e.Model.Name, Lead: e.Model.Description + ". " + r.Finding(e),
			Charts: []chart.Chart{
				boxesByK(r, e, study.TDC), boxesByK(r, e, study.CTE), boxesByKAlpha(r, e, study.TDC), boxesByKAlpha(r, e, study.CTE),
			},
			Tables: []view.Table{errorTable(r, e, study.TDC), errorTable(r, e, study.CTE), coverageTable(r, e)},
		})
	}
	report.Sections = append(report.Sections, view.Section{Title: "Settings", Tables: []view.Table{settings}})
	return report
}

// designs returns the estimators at one k: the empirical, that with α known, and
// Hill's at each of kAlphas.
func designs(q study.Quantity, k int, kAlphas ...int) []study.Design {
	design := func(e study.Estimator, kAlpha int) study.Design {
		return study.Design{Quantity: q, Estimator: e, Margins: estimators.Raw, K: k, KAlpha: kAlpha}
	}
	all := []study.Design{design(study.Empirical, 0), design(study.KnownAlpha, 0)}
	for _, kAlpha := range kAlphas {
		all = append(all, design(study.HillAlpha, kAlpha))
	}
	return all
}

func studyFinding(r study.Result) string {
	wins := func(q study.Quantity) (known, hill int) {
		for _, e := range r.Experiments {
			for _, k := range r.Ks() {
				d := designs(q, k, r.UsualK())
				if e.Cell(d[1]).RMSE < e.Cell(d[0]).RMSE {
					known++
				}
				if e.Cell(d[2]).RMSE < e.Cell(d[0]).RMSE {
					hill++
				}
			}
		}
		return known, hill
	}
	tdcKnown, tdcHill := wins(study.TDC)
	cteKnown, cteHill := wins(study.CTE)
	return fmt.Sprintf("Of %d choices of model and k, the quasi-spectral estimator of tail dependence (TDC) has a smaller root mean squared "+
		"error than the empirical one in %d with α known and in %d with Hill's at k_α = %d; that of the tail expectation (CTE) in %d and %d.",
		len(r.Experiments)*len(r.Ks()), tdcKnown, tdcHill, r.UsualK(), cteKnown, cteHill)
}

var inks = map[study.Estimator]chart.Ink{study.Empirical: chart.Orange, study.KnownAlpha: chart.Blue, study.HillAlpha: chart.Green}

func box(c study.Cell, name string, at, width float64) chart.Box {
	quantile := func(p float64) float64 {
		if len(c.Draws) == 0 {
			return math.NaN()
		}
		return stat.Quantile(p, stat.Empirical, c.Draws, nil)
	}
	return chart.Box{
		Name: name, Ink: inks[c.Estimator], At: at, Width: width,
		Low: quantile(0.025), Q1: quantile(0.25), Median: quantile(0.5), Q3: quantile(0.75), High: quantile(0.975),
	}
}

func quantityLabel(q study.Quantity) string { return strings.ToUpper(string(q)) }

func boxPlot(r study.Result, e study.Experiment, q study.Quantity, x chart.Axis) chart.Chart {
	y := chart.Axis{Label: "TDC (probability)"}
	if q == study.CTE {
		y.Label = "CTE (multiple of the level)"
	}
	truth := e.Cell(designs(q, r.UsualK())[0]).Truth
	return chart.Chart{Half: true, X: x, Y: y, Marks: []chart.Mark{chart.Level{Name: "True value", Ink: chart.Grey, At: truth}}}
}

func boxesByK(r study.Result, e study.Experiment, q study.Quantity) chart.Chart {
	c := boxPlot(r, e, q, chart.Axis{Label: "k (exceedances)"})
	c.Title, c.Note = quantityLabel(q)+" against k", "A box holds half the estimates, and its whiskers 95%."
	for i, k := range r.Ks() {
		c.X.Names = append(c.X.Names, humanize.Count(k))
		for j, d := range designs(q, k, r.UsualK()) {
			c.Marks = append(c.Marks, box(e.Cell(d), d.Label(), float64(i)+0.26*float64(j-1), 0.2))
		}
	}
	slices.Reverse(c.Marks) // the legend begins at the front
	return c
}

func boxesByKAlpha(r study.Result, e study.Experiment, q study.Quantity) chart.Chart {
	c := boxPlot(r, e, q, chart.Axis{Label: "Estimator; for Hill's, k_α (order statistics)", Names: []string{"emp.", "known"}})
	c.Title, c.Note = quantityLabel(q)+" against k_α", fmt.Sprintf("At k = %s: what it costs to estimate the tail index.", humanize.Count(r.UsualK()))
	for i, d := range designs(q, r.UsualK(), r.KAlphas()...) {
		name := d.Label()
		if d.Estimator == study.HillAlpha {
			name, c.X.Names = "Hill", append(c.X.Names, humanize.Count(d.KAlpha))
		}
		c.Marks = append(c.Marks, box(e.Cell(d), name, float64(i), 0.45))
	}
	slices.Reverse(c.Marks) // the legend begins at the front
	return c
}

func errorTable(r study.Result, e study.Experiment, q study.Quantity) view.Table {
	t := view.Table{Folded: true, Columns: view.Columns("Estimator")}
	for _, d := range designs(q, r.UsualK(), r.KAlphas()...) {
		t.Title = fmt.Sprintf("%s: mean ± standard deviation, and error; the true value is %.4f", quantityLabel(q), e.Cell(d).Truth)
		t.Add(d.Label())
	}
	for _, k := range r.Ks() {
		t.Columns = append(t.Columns, view.Column{Name: "k = " + humanize.Count(k), Numeric: true})
		for i, d := range designs(q, k, r.KAlphas()...) {
			c := e.Cell(d)
			t.Rows[i] = append(t.Rows[i], view.Cell{
				Text:   humanize.Fixed(float64(c.Mean), 3) + " ± " + humanize.Fixed(float64(c.SD), 3),
				Detail: "RMSE " + humanize.Fixed(float64(c.RMSE), 3),
			})
		}
	}
	return t
}

func coverageTable(r study.Result, e study.Experiment) view.Table {
	t := view.Table{
		Title: "How often the 95% interval held, at k = " + humanize.Count(r.UsualK()), Folded: true,
		Columns: slices.Concat([]view.Column{{Name: "Figure"}, {Name: "Margins"}}, view.Columns("Estimator", "Its own mean", "The true value")),
		Note:    "An interval allows for sampling error, not for bias.",
	}
	for _, c := range e.Cells {
		if c.K == r.UsualK() && !math.IsNaN(float64(c.CoversMean)) {
			t.Add(quantityLabel(c.Quantity), string(c.Margins), c.Label(), humanize.Percent(float64(c.CoversMean)), humanize.Percent(float64(c.CoversTruth)))
		}
	}
	return t
}
