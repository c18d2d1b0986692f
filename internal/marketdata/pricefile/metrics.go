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
	best := notPrice
	for _, v := range values {
		best = max(best, rankPrice(r.labels[v.index]))
	}
	if best == notPrice || r.names.line > 0 {
		return
	}
	isMetric := func(v valueColumn) bool {
		l := r.labels[v.index]
		isCount := best > namedPrice && !label.IsTickerShaped(l.Text) && r.isWhole(v.index)
		return rankPrice(l) == notPrice && (label.SaysMetric(l.Text) || isCount)
	}
	metrics := 0
	for _, v := range values {
		metrics += count(isMetric(v))
	}
	// Among a few metrics, the other columns may well be prices under their names.
	mostlyMetrics := 3*metrics >= len(values)
	if best == namedPrice && (!mostlyMetrics || metrics < 2) {
		return
	}
	for i, v := range values {
		values[i].metric = rankPrice(r.labels[v.index]) < best && (mostlyMetrics || isMetric(v))
	}
}

// A priceRank says how surely a label is that of its table's own price.
type priceRank int

const (
	notPrice      priceRank = iota
	namedPrice              // btc_price
	otherCurrency           // PriceBTC
	inDollars               // PriceUSD
	barePrice               // Price
)

func rankPrice(l label.Label) priceRank {
	isPrice, currency := l.Role >= label.Price && l.Role <= label.Adjusted, strings.ToLower(l.Instrument)
	if rest, ok := strings.CutPrefix(currency, "price"); ok && l.Role == label.Unknown && cell.IsCurrency(rest) {
		isPrice, currency = true, rest
	}
	switch {
	case !isPrice:
		return notPrice
	case currency == "":
		return barePrice
	case currency == "usd":
		return inDollars
	case cell.IsCurrency(currency) && strings.HasPrefix(strings.ToLower(l.Text), "price"):
		return otherCurrency
	case l.Role == label.Adjusted && !strings.Contains(strings.ToLower(l.Text), "close"): // "Adj" is said of much besides prices
		return notPrice
	}
	return namedPrice
}

// pricesFirst puts the series that are metrics after the others.
func pricesFirst(series []*Series) {
	slices.SortStableFunc(series, func(a, b *Series) int { return count(a.Metric) - count(b.Metric) })
}
