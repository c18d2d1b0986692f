package report

import (
	"fmt"

	"cotail/estimators"
	"cotail/internal/offline/analysis"
	"cotail/internal/web/chart"
	"cotail/internal/web/view"
	"cotail/window"
)

// sampleCharts draws the paper's figures for one sample.
func sampleCharts(r *analysis.Result, s view.Sides) []chart.Chart {
	tdc := againstK(r, chart.Axis{Label: "TDC (probability)", Include: []float64{0, 1}},
		func(e *estimators.Estimate) figure { return figure{e.TDC, e.TDCLo, e.TDCHi, e.TDCEmpirical} })
	tdc.Title, tdc.Note = "Tail dependence against k", "The chance "+s.Dependence()+". Trust a level that holds steady across k."

	cte := againstK(r, chart.Axis{Label: "CTE (multiple of the level)"},
		func(e *estimators.Estimate) figure { return figure{e.CTE, e.CTELo, e.CTEHi, e.CTEEmpirical} })
	cte.Title = "Conditional tail expectation against k"
	cte.Note = fmt.Sprintf("The mean %s of %s when %s exceeds a high level, as a multiple of that level.", s.Y.Move, s.Y.Name, s.X.Name)

	mes := againstK(r, chart.Axis{Label: "Mean " + s.Y.Move + " (% a tick)", Unit: chart.Percent},
		func(e *estimators.Estimate) figure { return figure{e.MES, e.MESLo, e.MESHi, e.MESEmpirical} })
	mes.Title = "Shortfall of " + s.Y.Name + " against k"
	mes.Note = fmt.Sprintf("Its mean %s when %s is beyond its %s value at risk.", s.Y.Move, s.X.Name, view.Chance(r.P))

	return []chart.Chart{scatter(r, s), tailCurve(r), tdc, hillPlot(r), cte, mes}
}

const noTail = "Nothing to draw: these figures cannot be estimated from this sample."

type figure struct{ value, lo, hi, empirical float64 }

// againstK fits the axis to the quasi-spectral estimates and to what the chosen
// k gives. The empirical ones grow without bound as the threshold nears zero.
func againstK(r *analysis.Result, y chart.Axis, of func(*estimators.Estimate) figure) chart.Chart {
	line := chart.Line{Name: "Quasi-spectral", Ink: chart.Blue}
	empirical := chart.Line{Name: "Empirical", Ink: chart.Orange, Thin: true}
	band := chart.Band{Name: "95% interval", Ink: chart.Blue}
	for i := range r.ByK {
		k, f := float64(r.ByK[i].K), of(&r.ByK[i])
		line.Points, empirical.Points = append(line.Points, chart.Point{X: k, Y: f.value}), append(empirical.Points, chart.Point{X: k, Y: f.empirical})
		band.Add(k, f.lo, f.hi)
	}
	if chosen := of(&r.Estimate); y.Include == nil {
		y.Include = []float64{0, 1.25 * chosen.lo, 1.25 * chosen.hi, chosen.empirical}
	}
	return chart.Chart{
		Half: true, Empty: noTail, X: chart.Axis{Label: "k (exceedances)"}, Y: y,
		Marks: []chart.Mark{
			chart.Level{Name: "Chosen k", Ink: chart.Grey, Upright: true, At: float64(r.K)},
			chart.Clip(band), chart.Clip(empirical), line,
		},
	}
}

func hillPlot(r *analysis.Result) chart.Chart {
	const z = 1.96
	x := chart.Line{Name: r.XName, Ink: chart.Blue}
	y := chart.Line{Name: r.YName, Ink: chart.Orange, Thin: true}
	band := chart.Band{Name: "95% interval", Ink: chart.Blue}
	for _, p := range r.Hill {
		k := float64(p.KAlpha)
		x.Points, y.Points = append(x.Points, chart.Point{X: k, Y: p.Alpha}), append(y.Points, chart.Point{X: k, Y: p.AlphaY})
		band.Add(k, p.Alpha-z*p.AlphaSE, p.Alpha+z*p.AlphaSE)
	}
	return chart.Chart{
		Title: "Hill plot", Half: true, Empty: noTail,
		Note: "The tail index from each series' k_α largest values. The lower, the heavier the tail; the method assumes that the two agree.",
		X:    chart.Axis{Label: "k_α (order statistics)"}, Y: chart.Axis{Label: "Tail index α", Include: []float64{0}},
		Marks: []chart.Mark{
			chart.Level{Name: "Chosen k_α", Ink: chart.Grey, Upright: true, At: float64(r.Settings.Options.KAlpha)},
			chart.Clip(band), y, x,
		},
	}
}

func tailCurve(r *analysis.Result) chart.Chart {
	line := chart.Line{Name: "Quasi-spectral", Ink: chart.Blue}
	empirical := chart.Line{Name: "Empirical", Ink: chart.Orange, Thin: true}
	for _, p := range r.Curve {
		line.Points = append(line.Points, chart.Point{X: p.Level, Y: p.QuasiSpectral})
		empirical.Points = append(empirical.Points, chart.Point{X: p.Level, Y: p.Empirical})
	}
	return chart.Chart{
		Title: "Conditional tail curve", Half: true, Empty: noTail,
		Note: fmt.Sprintf("The chance that %s passes y times its extreme level when %s is extreme. At y = 1 it is the TDC.", r.YName, r.XName),
		X:    chart.Axis{Label: "y (multiple of the extreme level)"}, Y: chart.Axis{Label: "Probability", Include: []float64{0, 1}},
		Marks: []chart.Mark{chart.Level{Ink: chart.Grey, Upright: true, At: 1}, empirical, line},
	}
}

func scatter(r *analysis.Result, s view.Sides) chart.Chart {
	var exceedances, others []chart.Point
	for i, x := range r.X {
		if p := (chart.Point{X: x, Y: r.Y[i]}); x > r.ThresholdX {
			exceedances = append(exceedances, p)
		} else {
			others = append(others, p)
		}
	}
	unit := chart.Percent
	if r.Settings.Filter != window.NoFilter {
		unit = chart.Number
	}
	c := s.Scatter(exceedances, others, chart.Point{X: r.ThresholdX, Y: r.ThresholdY}, unit)
	c.Title, c.Note = "The sample", "Every tick. The estimates rest on those to the right of the upright threshold."
	return c
}
