package web

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"cotail/internal/format/humanize"
	"cotail/internal/prices/health"
	"cotail/internal/web/view"
)

// behindAfter is how many intervals a symbol may miss before the page points it out.
const behindAfter = 10

// A symbolRow is a symbol and what is wrong with it, if anything.
type symbolRow struct {
	*health.Symbol
	fault string
}

// listSymbols returns the symbols whose names hold every word of search: those
// with a fault first, and then by name.
func (s *snapshot) listSymbols(search string) []symbolRow {
	matches := nameMatcher(search)
	var rows []symbolRow
	for i := range s.feed.Symbols {
		if symbol := &s.feed.Symbols[i]; matches(symbol.Name) {
			rows = append(rows, symbolRow{symbol, s.symbolFault(symbol)})
		}
	}
	slices.SortStableFunc(rows, func(a, b symbolRow) int { return trueFirst(a.fault != "", b.fault != "") })
	return rows
}

// symbolFault measures staleness against the symbol's books and not the clock, so
// that a closed market or a backlog does not mark every symbol.
func (s *snapshot) symbolFault(symbol *health.Symbol) string {
	stale, tooFine := false, false
	for name, usage := range symbol.Books {
		tooFine = tooFine || usage.TooFine
		if b := s.findBook(name); b != nil {
			stale = stale || b.status.Closed.Sub(symbol.Time) > behindAfter*b.Every
		}
	}
	switch {
	case symbol.Price == 0:
		return "No valid price"
	case stale:
		return "Stale"
	case symbol.OftenLate():
		return "Often late"
	case tooFine:
		return "Interval too fine"
	}
	return ""
}

func (s *snapshot) symbolTable(rows []symbolRow, search string) view.Table {
	t := view.Table{
		Cards: true, Empty: "No price of a book's symbol has been read yet.",
		Columns: []view.Column{
			{Name: "Symbol", Wide: true}, {Name: "State"}, {Name: "Last price", Numeric: true}, {Name: "Its time", Numeric: true},
			{Name: "Updates an interval", Numeric: true}, {Name: "Prices", Numeric: true}, {Name: "Late", Numeric: true}, {Name: "Skipped", Numeric: true},
		},
		Note: fmt.Sprintf("A late price came after its interval had closed, and a skipped one was not valid; neither is used. "+
			"A stale symbol has had no price in its book's last %d intervals. "+
			"An interval is too fine if the symbol updates so seldom that its dependence reads too low.", behindAfter),
	}
	if search != "" {
		t.Empty = fmt.Sprintf("No symbol's name contains “%s”.", search)
	}
	for _, row := range rows {
		state := view.Cell{Text: "Good", Badge: view.Calm}
		if row.fault != "" {
			state = view.Cell{Text: row.fault, Badge: view.Caution}
		}
		var price, at view.Cell
		if row.Price != 0 {
			price.Text = formatPrice(row.Price)
			at = view.Cell{Text: s.age(row.Time), Detail: row.Time.UTC().Format(time.DateTime)}
		}
		var skipped int64
		for _, n := range row.Skipped {
			skipped += n
		}
		t.Rows = append(t.Rows, []view.Cell{
			{Text: row.Name}, state, price, at, updatesCell(row.Books),
			{Text: humanize.Count(row.Prices)}, {Text: humanize.Count(row.Late)}, {Text: humanize.Count(skipped), Detail: byReason(row.Skipped)},
		})
	}
	return t
}

// formatPrice keeps eight digits, which drops the rounding error of a mid price.
func formatPrice(price float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(price, 'e', 7, 64), 64) // it was just written
	if rounded < 1e-12 || rounded > 1e15 {
		return strconv.FormatFloat(rounded, 'g', -1, 64)
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// updatesCell names the books only if there are several, as their intervals may differ.
func updatesCell(books map[string]health.Usage) view.Cell {
	var cell view.Cell
	for _, name := range slices.Sorted(maps.Keys(books)) {
		updates := humanize.Fixed(books[name].Updates, 1)
		if len(books) == 1 {
			cell.Text = updates
		} else {
			cell.Notes = append(cell.Notes, updates+" in "+name)
		}
	}
	return cell
}
