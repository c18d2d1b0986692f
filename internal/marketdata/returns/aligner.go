package returns

import (
	"cmp"
	"slices"
)

// An Aligner pairs X with every other symbol, an interval at a time. Its fields
// are its whole state; only X needs setting.
type Aligner struct {
	X      string          `json:"x"`
	XPrice float64         `json:"x_price"` // 0 before its first bar
	Pairs  map[string]Pair `json:"pairs"`   // by the other symbol
}

// A Row is the returns of an interval in which X has a bar.
type Row struct {
	Start   int64
	WarmUp  bool     // X's bar is history, not a live price
	X       Return   // since X's previous bar
	Members []Member // the other symbols that have a bar, in order
}

// A Return is the move of a symbol to its bar's price.
type Return struct {
	Symbol string
	Price  float64
	Log    float64
	First  bool // there is no earlier price, so Log is void
}

// A Member is a symbol's return since the last interval in which both it and X
// had a bar. X is X's return over the same time, so the two are the pair's tick.
type Member struct {
	Return
	X float64
}

// Next takes the next interval, and reports false if X has no bar in it.
func (a *Aligner) Next(interval Interval) (Row, bool) {
	i, found := slices.BinarySearchFunc(interval.Bars, a.X, func(b Bar, x string) int { return cmp.Compare(b.Symbol, x) })
	if !found {
		return Row{}, false
	}
	x := interval.Bars[i]
	row := Row{
		Start: interval.Start, WarmUp: x.WarmUp,
		X:       Return{Symbol: a.X, Price: x.Price, First: a.XPrice == 0},
		Members: make([]Member, 0, len(interval.Bars)-1),
	}
	if !row.X.First {
		row.X.Log = Log(a.XPrice, x.Price)
	}
	a.XPrice = x.Price

	if a.Pairs == nil {
		a.Pairs = make(map[string]Pair)
	}
	for _, y := range interval.Bars {
		if y.Symbol == a.X {
			continue
		}
		pair := a.Pairs[y.Symbol]
		rx, ry, ok := pair.Next(x.Price, y.Price)
		a.Pairs[y.Symbol] = pair
		row.Members = append(row.Members, Member{Return{y.Symbol, y.Price, ry, !ok}, rx})
	}
	return row, true
}
