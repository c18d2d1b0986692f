package bookpage

import (
	"fmt"
	"math"
	"slices"

	"cotail/internal/engine/book"
	"cotail/internal/format/humanize"
	"cotail/internal/web/view"
)

const (
	rankedRows   = 11 // fit beside the chart
	rankedHedges = 3  // of those, at most, if there are more holdings than rows
)

// A Ranking is the holdings' parts of the shortfall, which add up to Total.
type Ranking struct {
	Parts []Part
	Total string
}

// A Part is a holding's row, or that of all those too small to have one.
type Part struct {
	Name, Link    string
	Position      string // "long 2,000,000"
	Amount, Share string

	// The bar, in per cent of the room for it. There is none if Width is 0.
	Left, Width float64
	Hedge       bool
}

func (b Book) ranking() *Ranking {
	e := b.Latest
	top, rest, hedges := split(e.Contributions)
	var lowest, highest float64
	for _, c := range slices.Concat(top, hedges) {
		lowest, highest = min(lowest, float64(c.ES)), max(highest, float64(c.ES))
	}
	r := &Ranking{Total: money(e.ES)}
	add := func(holdings []book.Contribution) {
		for _, c := range holdings {
			p := Part{Name: c.Symbol, Link: b.link(c.Symbol), Position: position(c), Amount: money(c.ES), Share: share(c, e), Hedge: c.ES < 0}
			if es := float64(c.ES); highest > lowest {
				p.Left = 100 * (min(es, 0) - lowest) / (highest - lowest)
				p.Width = 100 * max(es, -es) / (highest - lowest)
			}
			r.Parts = append(r.Parts, p)
		}
	}
	add(top)
	if len(rest) > 0 {
		var sum book.Contribution
		for _, c := range rest {
			sum.ES += c.ES
		}
		r.Parts = append(r.Parts, Part{Name: humanize.Count(len(rest)) + " others", Amount: money(sum.ES), Share: share(sum, e)})
	}
	add(hedges)
	return r
}

// split divides contributions, which come largest first, so that the largest and
// the best hedges have a row each, and the rest share one.
func split(all []book.Contribution) (top, rest, hedges []book.Contribution) {
	if len(all) <= rankedRows {
		return all, nil, nil
	}
	end := len(all)
	for len(all)-end < rankedHedges && all[end-1].ES < 0 {
		end--
	}
	start := rankedRows - 1 - (len(all) - end)
	return all[:start], all[start:end], all[end:]
}

func (b Book) link(symbol string) string {
	if b.Link == nil {
		return ""
	}
	return b.Link(symbol)
}

func position(c book.Contribution) string {
	if c.Value < 0 {
		return "short " + humanize.Money(-c.Value)
	}
	return "long " + humanize.Money(c.Value)
}

func share(c book.Contribution, e *book.Estimate) string {
	if e.ES == 0 || !known(c.ES) {
		return ""
	}
	return fmt.Sprintf("%d%%", int(math.Round(100*float64(c.ES/e.ES))))
}

// holdings lists the positions behind the ranking.
func (b Book) holdings() *view.Table {
	e := b.Latest
	t := &view.Table{
		Title: "Positions", Folded: true, Columns: view.Columns("Holding", "Value", "Shortfall", "Share"),
		Note: "All amounts are in the one currency of the positions.",
	}
	listed := e.Contributions
	if len(listed) > b.MostListed {
		t.Note += fmt.Sprintf(" These are the %d at either end of %s holdings; the book's estimate has them all.",
			b.MostListed/2, humanize.Count(len(listed)))
		listed = slices.Concat(listed[:b.MostListed/2], listed[len(listed)-b.MostListed/2:])
	}
	for _, c := range listed {
		t.Rows = append(t.Rows, []view.Cell{
			{Text: c.Symbol, Link: b.link(c.Symbol)}, {Text: humanize.Money(c.Value)}, {Text: money(c.ES)}, {Text: share(c, e)},
		})
	}
	for _, symbol := range e.Unpriced[:min(len(e.Unpriced), b.MostListed)] {
		t.Add(symbol, "no price", "left out", "")
	}
	return t
}
