package recording

import (
	"cmp"
	"fmt"
	"slices"

	"cotail/internal/codec/price"
	"cotail/internal/format/humanize"
	"cotail/internal/marketdata/pricefile"
)

const maxSymbols = 100_000

// A collector gathers the chunks of a recording into series.
type collector struct {
	lines int
	tally
	skipped  [price.SkipCount]int
	series   []*pricefile.Series // those that have a valid price
	bySymbol map[string]*pricefile.Series
}

func (c *collector) add(next *chunk) error {
	c.merge(&next.tally, c.lines)
	c.lines += next.lines
	for _, p := range next.prices {
		s := c.bySymbol[p.Symbol]
		if s == nil {
			if len(c.bySymbol) == maxSymbols {
				return fmt.Errorf("it has more than %s, such as %q; check which field the mapping takes as the symbol",
					humanize.Counted(maxSymbols, "symbol"), p.Symbol)
			}
			s = &pricefile.Series{Name: p.Symbol, Column: "price", Kind: pricefile.Prices, Zoned: true}
			c.bySymbol[p.Symbol] = s
		}
		if p.Skip != 0 {
			c.skipped[p.Skip]++
			s.Missing++
			continue
		}
		if len(s.Times) == 0 {
			c.series = append(c.series, s)
		}
		s.Times, s.Values = append(s.Times, p.Time), append(s.Values, p.Value)
	}
	return nil
}

// finish puts each series in the order of time.
func (c *collector) finish() []*pricefile.Series {
	for _, s := range c.series {
		if !slices.IsSorted(s.Times) {
			sortByTime(s)
		}
	}
	return c.series
}

// sortByTime keeps prices of the same time in the order of the recording.
func sortByTime(s *pricefile.Series) {
	type row struct {
		time     int64
		position int
		value    float64
	}
	rows := make([]row, len(s.Times))
	for i := range rows {
		rows[i] = row{s.Times[i], i, s.Values[i]}
	}
	slices.SortFunc(rows, func(a, b row) int {
		return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.position, b.position))
	})
	for i, r := range rows {
		s.Times[i], s.Values[i] = r.time, r.value
	}
}
