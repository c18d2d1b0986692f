package report

import (
	"fmt"
	"math"

	"cotail/internal/offline/backtest"
	"cotail/internal/web/chart"
	"cotail/internal/web/view"
)

func at(nanoseconds int64, y float64) chart.Point {
	return chart.Point{X: float64(nanoseconds) / 1e9, Y: y}
}

func forecastChart(r *backtest.Result) chart.Chart {
	var moves, forecast, historical chart.Thinner
	for _, s := range r.Path {
		moves.Add(at(s.Time, max(s.X, 0)))
		forecast.Add(at(s.Time, s.VaR))
		historical.Add(at(s.Time, s.HistoricalVaR))
	}
	breaches := chart.Dots{Name: "Breach", Ink: chart.Red}
	for _, b := range r.Breached {
		breaches.Points = append(breaches.Points, at(b.Time, b.X))
	}
	x := view.NewSides(r.Pair.XName, r.Pair.YName, r.Settings.Tails.String()).X
	return chart.Chart{
		Title: "Value at risk of " + x.Name + ", and what happened",
		Note:  fmt.Sprintf("Each forecast was made before its tick. A %s above it is a breach, as %s of ticks should be.", x.Move, view.Chance(r.Settings.P)),
		X:     view.TimeAxis, Y: chart.Axis{Label: "Size of the " + x.Move + " (% a tick)", Unit: chart.Percent},
		Marks: []chart.Mark{
			chart.Line{Name: "Realised " + x.Move, Ink: chart.Silver, Thin: true, Points: moves.Points()},
			chart.Line{Name: "Historical simulation", Ink: chart.Orange, Dashed: true, Points: historical.Points()},
			chart.Line{Name: "cotail's VaR", Ink: chart.Blue, Points: forecast.Points()},
			breaches,
		},
	}
}

func breachCount(r *backtest.Result) chart.Chart {
	var expected, own, historical chart.Thinner
	var ownCount, historicalCount float64
	for i, s := range r.Path {
		if s.X > s.VaR {
			ownCount++
		}
		if s.X > s.HistoricalVaR {
			historicalCount++
		}
		expected.Add(at(s.Time, float64(i+1)*r.Settings.P))
		own.Add(at(s.Time, ownCount))
		historical.Add(at(s.Time, historicalCount))
	}
	return chart.Chart{
		Title: "Breaches so far", Half: true, Note: "A sound forecast follows the expected line. A steep step is a cluster of breaches.",
		X: view.TimeAxis, Y: chart.Axis{Label: "Breaches (count)", Include: []float64{0}},
		Marks: []chart.Mark{
			chart.Line{Name: "Expected", Ink: chart.Grey, Thin: true, Points: expected.Points()},
			chart.Line{Name: "Historical simulation", Ink: chart.Orange, Dashed: true, Points: historical.Points()},
			chart.Line{Name: "cotail", Ink: chart.Blue, Points: own.Points()},
		},
	}
}

func shortfallChart(r *backtest.Result) chart.Chart {
	x := chart.Dots{Name: r.Pair.XName, Ink: chart.Orange, Hollow: true}
	y := chart.Dots{Name: r.Pair.YName, Ink: chart.Blue}
	lo, hi := math.Inf(1), math.Inf(-1)
	add := func(dots *chart.Dots, forecast, realised float64) {
		if !math.IsNaN(forecast) {
			dots.Points = append(dots.Points, chart.Point{X: forecast, Y: realised})
			lo, hi = min(lo, forecast), max(hi, forecast)
		}
	}
	for _, b := range r.Breached {
		add(&x, b.ES, b.X)
		add(&y, b.MES, b.Y)
	}
	marks := []chart.Mark{chart.Line{Name: "As forecast", Ink: chart.Grey, Thin: true, Points: []chart.Point{{X: lo, Y: lo}, {X: hi, Y: hi}}}, x}
	if r.Pair.YName != "" { // a book has none
		marks = append(marks, y)
	}
	return chart.Chart{
		Title: "Shortfall on the breaches", Half: true, Note: "A shortfall is a mean, so sound forecasts scatter on both sides of the line.",
		Empty: "No breach had a forecast of the shortfall to set against it.",
		X:     chart.Axis{Label: "Forecast (%)", Unit: chart.Percent}, Y: chart.Axis{Label: "Realised (%)", Unit: chart.Percent},
		Marks: marks,
	}
}
