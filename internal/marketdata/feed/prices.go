package feed

import (
	"fmt"
	"iter"

	"cotail/internal/codec/price"
	"cotail/internal/marketdata"
	"cotail/internal/marketdata/pricefile"
)

// CountPrices returns how many prices the series have. It fails if one of them
// cannot be published as prices.
func CountPrices(series []*marketdata.Series) (int, error) {
	n := 0
	for _, s := range series {
		if s.Kind != pricefile.Prices {
			return 0, fmt.Errorf("%s holds %v, not prices; leave out --prices to send its returns as ticks", s.Name, s.Kind)
		}
		if err := price.CheckSymbol(s.Name); err != nil {
			return 0, fmt.Errorf("the name %.60q is no symbol: %w", s.Name, err)
		}
		n += len(s.Times)
	}
	return n, nil
}

// Prices returns the prices of all series in order of time.
func Prices(series []*marketdata.Series) iter.Seq[price.Price] {
	times := make([][]int64, len(series))
	for i, s := range series {
		times[i] = s.Times
	}
	return func(yield func(price.Price) bool) {
		for i, row := range merge(times) {
			s := series[i]
			if !yield(price.Price{Symbol: s.Name, Time: s.Times[row], Value: s.Values[row]}) {
				return
			}
		}
	}
}
