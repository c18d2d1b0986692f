package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"cotail/internal/format/humanize"
	"cotail/internal/format/nullable"
	"cotail/internal/offline/backtest"
	"cotail/internal/web/chart"
	"cotail/internal/web/view"
)

const scoreKey = backtest.Key + " A p-value under 0.05 rejects."

// Backtest describes how forecasts fared.
func Backtest(results []backtest.Result) Report {
	pairs := make([]source, len(results))
	for i := range results {
		pairs[i] = sourceOf(&results[i].Pair, results[i].Settings)
	}
	miss := func(i int) float64 { return math.Abs(float64(results[i].MESRatio) - 1) }
	drawn := choose(len(results), func(i, j int) int { return cmp.Compare(miss(j), miss(i)) })

	report := Report{Kind: "Backtest", Title: title(pairs), Finding: backtestFinding(results)}
	if len(results) > 1 {
		all := view.Table{Title: "All pairs", Columns: scoreColumns("Pair"), Note: scoreKey + leftOut(len(results), "whose shortfall of Y was furthest off")}
		for i := range results {
			all.Rows = append(all.Rows, scoreCells(pairCell(pairs[i].name, i, drawn), results[i].Score))
		}
		report.Sections = []view.Section{{Tables: []view.Table{all}}}
	}
	for _, i := range drawn {
		report.Sections = append(report.Sections, placeSection(backtestSection(&results[i]), i, len(results), pairs[i].name, results[i].Finding()))
	}
	report.Sections = append(report.Sections, dataAndSettings(pairs))
	return report
}

// backtestFinding does not add up the tests of the value at risk: the pairs share
// X, so those are much the same test.
func backtestFinding(results []backtest.Result) string {
	tested := slices.DeleteFunc(slices.Clone(results), func(r backtest.Result) bool { return math.IsNaN(float64(r.MESRatio)) || r.Forecasts == 0 })
	if len(tested) < 2 {
		return append(tested, results[0])[0].Finding()
	}
	longest := slices.MaxFunc(tested, func(a, b backtest.Result) int { return cmp.Compare(a.Forecasts, b.Forecasts) })
	slices.SortFunc(tested, func(a, b backtest.Result) int { return cmp.Compare(a.MESRatio, b.MESRatio) })
	least, most := &tested[0], &tested[len(tested)-1]
	return strings.TrimSpace(longest.WorstFault() + " " + fmt.Sprintf("%s broke its value at risk %s, against %.1f expected; on those ticks the other series moved "+
		"from %.2f (%s) to %.2f (%s) of their forecast shortfall.", longest.Pair.XName, humanize.Counted(longest.Breaches, "time"),
		longest.Expected, least.MESRatio, least.Pair.YName, most.MESRatio, most.Pair.YName))
}

func scoreColumns(first string) []view.Column {
	return view.Columns(first, "Breaches", "Kupiec p", "Christoffersen p", "DQ p", "Basel light",
		"Shortfall ratio of X", "Shortfall ratio of Y", "Quantile loss", "FZ0")
}

func scoreCells(name view.Cell, s backtest.Score) []view.Cell {
	if s.Forecasts == 0 {
		return []view.Cell{name, {Text: "no forecast"}, {}, {}, {}, {}, {}, {}, {}, {}}
	}
	return []view.Cell{
		name, {Text: humanize.Count(s.Breaches), Detail: humanize.Percent(float64(s.Breaches) / float64(s.Forecasts))},
		pValue(s.KupiecP), pValue(s.ChristoffersenP), pValue(s.DQP), lightCell(s.TrafficLight),
		ratio(s.ESRatio, s.ESRatioSE), ratio(s.MESRatio, s.MESRatioSE),
		{Text: humanize.Figure(float64(s.QuantileLoss), 3)}, fz0Cell(&s),
	}
}

func pValue(p nullable.Float) view.Cell {
	c := view.Cell{Text: humanize.Fixed(float64(p), 3)}
	if p < 0.001 {
		c.Text = "<0.001"
	}
	if p < backtest.Significance {
		c.Badge, c.Detail = view.Caution, "rejected"
	}
	return c
}

func ratio(value, se nullable.Float) view.Cell {
	c := view.Cell{Text: humanize.Fixed(float64(value), 2)}
	if !math.IsNaN(float64(se)) {
		c.Detail = "± " + humanize.Fixed(float64(se), 2)
	}
	return c
}

func backtestSection(r *backtest.Result) view.Section {
	if r.Forecasts == 0 {
		return view.Section{}
	}
	methods := view.Table{Title: "Against historical simulation on the same window", Columns: scoreColumns("Method"), Note: scoreKey}
	for _, m := range r.Methods() {
		methods.Rows = append(methods.Rows, scoreCells(view.Cell{Text: m.Name}, m.Score))
	}
	test := func(label string, p nullable.Float) view.Tile {
		c := pValue(p)
		if math.IsNaN(float64(p)) {
			return view.Tile{Label: label, Value: c.Text, Detail: "too few breaches to test"}
		}
		return view.Tile{Label: label, Value: c.Text, Tone: c.Badge, Detail: "p-value; " + cmp.Or(c.Detail, "not rejected") + " at 5%"}
	}
	shortfall := func(name string, c view.Cell) view.Tile {
		return view.Tile{Label: "Shortfall of " + name, Value: c.Text, Detail: "realised over forecast " + c.Detail}
	}
	section := view.Section{
		Lead: fmt.Sprintf("%s of the next tick, %s to %s.", humanize.Counted(r.Forecasts, "forecast"),
			humanize.Time(time.Unix(0, r.Path[0].Time)), humanize.Time(time.Unix(0, r.Path[len(r.Path)-1].Time))),
		Tiles: []view.Tile{
			{Label: "Breaches of the " + view.Chance(r.Settings.P) + " VaR", Value: humanize.Count(r.Breaches), Detail: humanize.Fixed(r.Expected, 1) + " expected"},
			test("Number (Kupiec)", r.KupiecP), test("Independence (Christoffersen)", r.ChristoffersenP),
			shortfall(r.Pair.XName, ratio(r.ESRatio, r.ESRatioSE)),
		},
		Warnings: r.Warnings(),
		Charts:   []chart.Chart{forecastChart(r), breachCount(r), shortfallChart(r)},
		Tables:   append([]view.Table{methods}, groupTables(r.Methods())...),
	}
	if r.Pair.YName != "" { // a book has none
		section.Tiles = append(section.Tiles, shortfall(r.Pair.YName, ratio(r.MESRatio, r.MESRatioSE)))
	}
	return section
}
