package pricefile

import (
	"slices"
	"strings"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/label"
)

// markMetrics handles a table of one asset's many metrics, such as BlkCnt,
// HashRate and PriceUSD. Only the price is paired by default.
func (r *reader) markMetrics(values []valueColumn) {
	isMetric := func(v valueColumn) bool { return label.SaysMetric(r.labels[v.index].Text) }
	best, metrics := 0, 0
	for _, v := range values {
		best = max(best, priceRank(r.labels[v.index]))
		metrics += count(isMetric(v))
	}
	if best == 0 || metrics == 0 || r.names.line > 0 {
		return
	}
	// Among a few metrics, the other columns may well be prices under their tickers.
	mostlyMetrics := 3*metrics >= len(values)
	for i, v := range values {
		values[i].metric = priceRank(r.labels[v.index]) < best && (mostlyMetrics || isMetric(v))
	}
}

// priceRank says how surely a label is that of the table's own price; 0 is not at all.
func priceRank(l label.Label) int {
	currency := strings.Trim(l.Instrument, " _-()")
	switch {
	case l.Role < label.Price || l.Role > label.Adjusted || label.SaysMetric(l.Text):
		return 0
	case currency == "":
		return 4
	case strings.EqualFold(currency, "usd"):
		return 3
	case cell.IsCurrency(currency):
		return 2
	}
	return count(l.Role != label.Adjusted) // "Adj" is said of much besides prices
}

// pricesFirst puts the series that are metrics after the others.
func pricesFirst(series []*Series) {
	slices.SortStableFunc(series, func(a, b *Series) int { return count(a.Metric) - count(b.Metric) })
}
