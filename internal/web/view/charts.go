package view

import (
	"fmt"
	"slices"

	"cotail/estimators"
	"cotail/internal/format/humanize"
	"cotail/internal/web/chart"
	"cotail/window"
)

// History is a pair's estimates over time.
type History struct {
	TDC, TDCLo, TDCHi, TDCEmpirical []chart.Point
	Alpha, VaRX, ESX, MES           []chart.Point
}

// TimeAxis is the axis of every chart over time.
var TimeAxis = chart.Axis{Label: "Time of the tick (UTC)", Unit: chart.Time}

// Charts draws a history with its alerts: dependence, shortfall and tail index.
// The last is half as wide, to stand beside a scatter plot.
func (s Sides) Charts(h History, episodes []Episode) []chart.Chart {
	const empty = "No estimate in this period."
	var spans []chart.Mark
	for i := range episodes {
		spans = append(spans, episodes[i].Span())
	}
	over := func(marks ...chart.Mark) []chart.Mark { return slices.Concat(spans, marks) }
	return []chart.Chart{{
		Title: "Tail dependence", Note: "The chance " + s.Dependence() + ", over the window that ends at each tick.", Empty: empty,
		X: TimeAxis, Y: chart.Axis{Label: "TDC (probability)", Include: []float64{0, 0.3}},
		Marks: over(
			chart.Band{Name: "95% interval", Ink: chart.Blue, Lo: h.TDCLo, Hi: h.TDCHi},
			chart.Line{Name: "Empirical estimate", Ink: chart.Grey, Thin: true, Points: h.TDCEmpirical},
			chart.Line{Name: "TDC", Ink: chart.Blue, Points: h.TDC},
		),
	}, {
		Title: "Value at risk and shortfall", Empty: empty,
		Note: fmt.Sprintf("Forecasts for the next tick. The shortfalls are the mean %s of %s and the mean %s of %s when %[2]s is beyond its VaR.",
			s.X.Move, s.X.Name, s.Y.Move, s.Y.Name),
		X: TimeAxis, Y: chart.Axis{Label: "Size of the " + s.X.Move + " (% a tick)", Unit: chart.Percent, Include: []float64{0}},
		Marks: over(
			chart.Line{Name: "VaR of " + s.X.Name, Ink: chart.Grey, Thin: true, Points: h.VaRX},
			chart.Line{Name: "Shortfall of " + s.X.Name, Ink: chart.Orange, Thin: true, Points: h.ESX},
			chart.Line{Name: "Shortfall of " + s.Y.Name, Ink: chart.Blue, Points: h.MES},
		),
	}, {
		Title: "Tail index of " + s.X.Name, Empty: empty, Half: true,
		Note: "The lower α, the heavier the tail: below 2 it has no variance, and below 1 no mean.",
		X:    TimeAxis, Y: chart.Axis{Label: "Tail index α", Include: []float64{2}},
		Marks: []chart.Mark{chart.Line{Name: "Tail index α", Ink: chart.Blue, Points: h.Alpha}},
	}}
}

// Exceedances draws those of an engine against its estimate's thresholds.
func (s Sides) Exceedances(points []window.Point, e *estimators.Estimate) chart.Chart {
	exceedances := make([]chart.Point, len(points))
	for i, p := range points {
		exceedances[i] = chart.Point(p)
	}
	c := s.Scatter(exceedances, nil, chart.Point{X: e.UX, Y: e.UY}, chart.Percent)
	c.Title = "Exceedances"
	c.Note = fmt.Sprintf("The %s most extreme ticks of %s in the window, at the latest volatility, and what %s did on them.",
		humanize.Count(e.K), s.X.Name, s.Y.Name)
	return c
}

// Scatter draws ticks, with the tails positive. Their unit is per cent, or
// [chart.Number] for multiples of the volatility.
func (s Sides) Scatter(exceedances, others []chart.Point, thresholds chart.Point, unit chart.Unit) chart.Chart {
	joint := chart.Dots{Name: "Both extreme", Ink: chart.Blue}
	alone := chart.Dots{Name: "Only " + s.X.Name + " extreme", Ink: chart.Orange, Hollow: true}
	for _, p := range exceedances {
		if p.Y > thresholds.Y {
			joint.Points = append(joint.Points, p)
		} else {
			alone.Points = append(alone.Points, p)
		}
	}
	rest := chart.Dots{Ink: chart.Grey, Small: true, Points: others}
	if len(others) > 0 {
		rest.Name = "Other ticks"
	}
	in := "%"
	if unit == chart.Number {
		in = "× volatility"
	}
	axis := func(s Side) chart.Axis {
		return chart.Axis{Label: fmt.Sprintf("%s %s (%s)", Shorten(s.Name), s.Move, in), Unit: unit, Include: []float64{0}}
	}
	return chart.Chart{Half: true, X: axis(s.X), Y: axis(s.Y), Marks: []chart.Mark{
		chart.Level{Name: "Thresholds", Ink: chart.Grey, At: thresholds.Y},
		chart.Level{Ink: chart.Grey, At: thresholds.X, Upright: true},
		rest, alone, joint,
	}}
}

// Shorten makes a name fit along an axis.
func Shorten(name string) string {
	if letters := []rune(name); len(letters) > 18 {
		return string(letters[:17]) + "…"
	}
	return name
}
