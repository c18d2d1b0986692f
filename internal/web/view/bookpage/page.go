// Package bookpage shows a book: whether something is wrong, how bad in money,
// since when, and because of what. The dashboard and the report of a replay both
// use it.
package bookpage

import (
	_ "embed" // for the template
	"fmt"
	"html/template"
	"math"
	"strings"

	"cotail/internal/engine/book"
	"cotail/internal/format/humanize"
	"cotail/internal/format/nullable"
	"cotail/internal/web/chart"
	"cotail/internal/web/view"
)

//go:embed page.html
var pageText string

// Templates returns [view.Templates] with "book figures" and "book charts", which
// show a [Page].
func Templates() *template.Template { return template.Must(view.Templates().Parse(pageText)) }

// A Book is what a page is made from.
type Book struct {
	Latest   *book.Estimate // of a full window
	History  *History
	Episodes []view.Episode // the book's own alerts; of those firing, the worst first

	MostListed int                        // holdings in the table of positions
	From       float64                    // where the charts begin, as from [chart.Seconds]
	Link       func(symbol string) string // to a member's page, or ""; may be nil
}

// A Page is a book in the order in which it is read.
type Page struct {
	Banners  []view.Banner
	Tiles    []view.Tile
	Gaps     []string // what the figures leave out
	Risk     chart.Chart
	Ranking  *Ranking // nil without figures in money
	Heat     chart.Chart
	Holdings *view.Table // likewise
}

// Page lays the book out.
func (b Book) Page() Page {
	p := Page{Banners: Banners(b.Episodes, b.Latest, b.History), Tiles: tiles(b.Latest), Gaps: gaps(b.Latest), Heat: b.heatMap()}
	if !b.Latest.HasPositions() {
		p.Risk = b.dependenceChart()
		return p
	}
	p.Risk = b.lossChart()
	if known(b.Latest.ES) {
		p.Ranking, p.Holdings = b.ranking(), b.holdings()
		p.Risk.Alone, p.Risk.TwoThirds = false, true
	}
	return p
}

func known(v nullable.Float) bool { return !math.IsNaN(float64(v)) }

func money(amount nullable.Float) string { return humanize.Money(float64(amount)) }

func gaps(e *book.Estimate) []string {
	var gaps []string
	if len(e.Unpriced) > 0 {
		gaps = append(gaps, fmt.Sprintf("Held, but left out of every figure for want of prices: %s.", enumerate(e.Unpriced)))
	}
	if len(e.Stale) > 0 {
		gaps = append(gaps, fmt.Sprintf("No price on the last tick, so counted as unchanged: %s (%s of the exposure).",
			enumerate(e.Stale), humanize.Percent(e.StaleShare)))
	}
	if len(e.ShortHistory) > 0 {
		gaps = append(gaps, fmt.Sprintf("Less than a window of prices, so the time before is filled in from %s: %s.", e.X, enumerate(e.ShortHistory)))
	}
	if len(e.Contributions) > 0 && !known(e.ES) {
		gaps = append(gaps, "There is no value at risk or shortfall, as the value of these positions has moved on too few ticks of the window.")
	}
	return gaps
}

// enumerate writes "A, B and C", and counts the rest of a long list.
func enumerate(symbols []string) string {
	const named = 12
	last := len(symbols) - 1
	switch {
	case last >= named:
		return fmt.Sprintf("%s and %s more", strings.Join(symbols[:named], ", "), humanize.Count(len(symbols)-named))
	case last > 0:
		return strings.Join(symbols[:last], ", ") + " and " + symbols[last]
	}
	return strings.Join(symbols, "")
}
