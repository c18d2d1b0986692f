package report

import (
	"cotail/internal/format/humanize"
	"cotail/internal/offline/backtest"
	"cotail/internal/web/view"
)

// BookBacktest describes how a book's forecasts fared.
func BookBacktest(r backtest.BookResult) Report {
	section := backtestSection(&r.Result)
	section.Lead += " Losses are shares of the book's gross exposure."
	section.Warnings = append(section.Warnings, r.Replay.Warnings()...)
	holdings := view.Table{Title: "Each holding on the breaches", Columns: view.Columns("Holding", "Forecast", "Realised"), Note: backtest.HoldingsKey}
	for _, h := range r.Holdings {
		holdings.Rows = append(holdings.Rows, []view.Cell{{Text: h.Symbol}, {Text: humanize.Money(float64(h.ES))}, {Text: h.Realised()}})
	}
	section.Tables = append(section.Tables, holdings)
	return Report{Kind: "Backtest", Title: r.Pair.Name, Finding: r.Finding(), Sections: []view.Section{section}}
}
