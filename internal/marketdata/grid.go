package marketdata

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"cotail/internal/format/humanize"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/returns"
)

// A Grid is X and the members of a book, on the times of X.
type Grid struct {
	X       Column
	Members []Column // by symbol
}

// A Column is the returns of one symbol of a Grid. Its slices are read-only.
type Column struct {
	Symbol  string
	Kind    pricefile.Kind
	Times   []int64
	Returns []float64
	Prices  []float64 // at each time; nil unless Kind is Prices

	x []float64 // the returns of X over the same spans
}

// Grid returns the book of some of the History's Pairs, of which there must be one.
func (h *History) Grid(pairs []Pair) (*Grid, error) {
	x, err := h.prepared(pairs[0].XName)
	if err != nil {
		return nil, err
	}
	own, err := h.Align(x.Name)
	if err != nil {
		return nil, err
	}
	g := &Grid{X: newColumn(x, own.Times, own.Returns[0], nil)}
	for _, pair := range pairs {
		y, err := h.prepared(pair.YName)
		if err != nil {
			return nil, err
		}
		g.Members = append(g.Members, newColumn(y, pair.Times, pair.Y, pair.X))
		h.warnIfSparse(&pair, own.Times)
	}
	slices.SortFunc(g.Members, func(a, b Column) int { return strings.Compare(a.Symbol, b.Symbol) })
	return g, nil
}

func (h *History) prepared(name string) (*Series, error) {
	s, err := h.find(name)
	if err != nil {
		return nil, err
	}
	return s.prepared()
}

// warnIfSparse warns of a member that misses many of the times of X. Its moves
// then come late and in lumps, and seem unrelated to the others'.
func (h *History) warnIfSparse(pair *Pair, times []int64) {
	first, _ := slices.BinarySearch(times, pair.Times[0])
	last, _ := slices.BinarySearch(times, pair.Times[len(pair.Times)-1])
	if share := float64(len(pair.Times)) / float64(last-first+1); share < 0.6 {
		h.warn(fmt.Sprintf("%s has a price on only %.0f%% of the ticks of %s, so the book sees too little of how it moves with the others; "+
			"give a longer --every", humanize.Name(pair.YName), 100*share, humanize.Name(pair.XName)))
	}
}

func newColumn(s *Series, times []int64, own, x []float64) Column {
	c := Column{Symbol: s.Name, Kind: s.Kind, Times: times, Returns: own, x: x}
	if s.Kind != pricefile.Prices {
		return c
	}
	c.Prices = make([]float64, len(times))
	row := 0
	for i, t := range times {
		for row+1 < len(s.Times) && s.Times[row+1] <= t {
			row++
		}
		c.Prices[i] = s.Values[row]
	}
	return c
}

// Rows yields the rows that live prices would have given. Each overwrites the
// members of the one before.
func (g *Grid) Rows() iter.Seq[returns.Row] {
	return func(yield func(returns.Row) bool) {
		times := g.X.Times
		next := make([]int, len(g.Members)) // the index of each member's next return
		// The first row has only the prices that the first returns start from.
		row := returns.Row{Start: times[0] - 1, X: g.X.before()}
		for i := 0; ; i++ {
			row.Members = row.Members[:0]
			for m := range g.Members {
				c := &g.Members[m]
				switch {
				case c.isDue(next[m], row.Start):
					row.Members = append(row.Members, c.take(&next[m], row.Start))
				case next[m] == 0 && i < len(times) && c.isDue(0, times[i]):
					row.Members = append(row.Members, returns.Member{Return: c.before()})
				}
			}
			if !yield(row) || i == len(times) {
				return
			}
			row.Start, row.X = times[i], g.X.at(i)
		}
	}
}

func (c *Column) isDue(index int, now int64) bool {
	return index < len(c.Times) && c.Times[index] <= now
}

// take returns a member's move up to now. A member of a weekly grid may end its
// week before X does.
func (c *Column) take(next *int, now int64) returns.Member {
	var m returns.Member
	for ; c.isDue(*next, now); *next++ {
		r := c.at(*next)
		r.Log += m.Log
		m = returns.Member{Return: r, X: m.X + c.x[*next]}
	}
	return m
}

func (c *Column) at(index int) returns.Return {
	r := returns.Return{Symbol: c.Symbol, Log: c.Returns[index]}
	if c.Prices != nil {
		r.Price = c.Prices[index]
	}
	return r
}

// before returns the bar that the first return starts from.
func (c *Column) before() returns.Return {
	first := c.at(0)
	return returns.Return{Symbol: c.Symbol, Price: first.Price / math.Exp(first.Log), First: true}
}
