package positions

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"cotail/internal/engine/book"
	"cotail/internal/marketdata/cell"
)

// positions reads the rows below the header.
func (s *sheet) positions(bookName string) ([]book.Position, error) {
	s.dropOtherRows()
	if err := s.keepBook(bookName); err != nil {
		return nil, err
	}
	if err := s.checkCurrency(); err != nil {
		return nil, err
	}
	mark, err := s.decimalMark()
	if err != nil {
		return nil, err
	}
	var positions []book.Position
	for _, r := range s.rows {
		p, err := s.position(r, mark)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", r.line, err)
		}
		positions = append(positions, p)
	}
	if slices.ContainsFunc(s.rows, s.hasBothAmounts) {
		s.notef("it gives both values and quantities; the values are used")
	}
	return positions, s.checkRepeats()
}

var totalWords = strings.Fields("total totals grandtotal subtotal accounttotal sum summe gesamt totale")

// dropOtherRows takes out comments, rules, totals, repeated headers and lines of prose.
func (s *sheet) dropOtherRows() {
	s.rows = slices.DeleteFunc(s.rows, func(r row) bool {
		if r.width() == 0 {
			return true
		}
		symbol, first := s.cell(r, symbolColumn), r.cells[0]
		_, amount := s.amount(r)
		switch {
		case first == "#" || strings.HasPrefix(first, "# ") || strings.HasPrefix(first, "#") && amount == "":
			return true
		case strings.Trim(strings.Join(r.cells, ""), "-=_+:` ") == "":
			return true
		case symbol == s.cell(s.header, symbolColumn) && cell.Classify(amount) == cell.Text:
			return true
		case isTotal(symbol), symbol == "" && isTotal(first):
			s.notef("line %d is a total, and is left out", r.line)
			return true
		case r.width() == 1 && isProse(first):
			s.notef("line %d, %.40q, is no position, and is left out", r.line, first)
			return true
		}
		return false
	})
}

func isTotal(text string) bool { return slices.Contains(totalWords, normalized(text)) && text != "SUM" } // SUM is a ticker

// isProse tells a line such as "Exported on 2 March" from a position that was typed
// with the wrong separator, which has one word before its number.
func isProse(text string) bool {
	words := strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) })
	return !strings.ContainsAny(text, ",;\t|") && len(words) > 1 && strings.Contains(text, " ") &&
		(len(words) > 2 || strings.Contains(text, ":") || text != strings.ToUpper(text))
}

// keepBook takes out the rows of other books.
func (s *sheet) keepBook(name string) error {
	books := s.distinct(bookColumn)
	if len(books) < 2 {
		return nil
	}
	if i := slices.IndexFunc(s.rows, func(r row) bool { return s.cell(r, bookColumn) == "" }); i >= 0 {
		return fmt.Errorf("line %d: the book is missing, and other rows name several", s.rows[i].line)
	}
	s.rows = slices.DeleteFunc(s.rows, func(r row) bool { return !strings.EqualFold(s.cell(r, bookColumn), name) })
	if len(s.rows) == 0 {
		return fmt.Errorf("no row is of the book %q; the file has %q", name, books)
	}
	return nil
}

// distinct returns the values of a column, in order and without regard to case.
func (s *sheet) distinct(role role) []string {
	var values []string
	for _, r := range s.rows {
		if text := s.cell(r, role); text != "" {
			values = append(values, strings.ToUpper(text))
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// amount returns the cell that gives a row's size: its value if it has one.
func (s *sheet) amount(r row) (role, string) {
	value := s.cell(r, valueColumn)
	if s.columns[quantityColumn] >= 0 && cell.Classify(value) == cell.Missing {
		return quantityColumn, s.cell(r, quantityColumn)
	}
	return valueColumn, value
}

func (s *sheet) hasBothAmounts(r row) bool {
	return cell.Classify(s.cell(r, valueColumn)).IsNumber() && cell.Classify(s.cell(r, quantityColumn)).IsNumber()
}

func (s *sheet) position(r row, mark cell.DecimalMark) (book.Position, error) {
	p := book.Position{Symbol: cell.Unicode(s.cell(r, symbolColumn))}
	role, text := s.amount(r)
	amount, content := cell.Number(text, mark)
	switch {
	case r.width() > s.header.width():
		return p, fmt.Errorf("it has %d cells, and the header has %d; put quotation marks around a number or name that holds a %q",
			r.width(), s.header.width(), s.separator)
	case p.Symbol == "":
		return p, fmt.Errorf("%q has no symbol; give it one, or remove the line if it is a total", text)
	case content == cell.Missing:
		return p, fmt.Errorf("%q has no amount; write 0 if none is held", p.Symbol)
	case content == cell.Percent:
		return p, fmt.Errorf("%q is a share of the book; give money as value, or units as quantity", text)
	case content == cell.Text:
		return p, fmt.Errorf("%q is not a number; write it as 1250000 or -1250000.50", text)
	}
	amount, err := s.signed(r, amount, mark)
	if err != nil {
		return p, err
	}
	if role == valueColumn {
		p.Value = amount
	} else {
		p.Quantity = amount
	}
	return p, p.Validate()
}

// signed makes an amount negative if another column says that it is short.
func (s *sheet) signed(r row, amount float64, mark cell.DecimalMark) (float64, error) {
	quantity, _ := cell.Number(s.cell(r, quantityColumn), mark)
	switch side := s.cell(r, sideColumn); strings.ToLower(side) {
	case "short", "s", "sell", "sold":
		return -math.Abs(amount), nil
	case "long", "l", "buy", "b", "bought":
		if amount < 0 || quantity < 0 {
			return 0, fmt.Errorf("the side is %q, but the amount is negative; correct one of them", side)
		}
	case "":
	default:
		return 0, fmt.Errorf("the side is %q; write long or short", side)
	}
	if quantity < 0 {
		return -math.Abs(amount), nil
	}
	return amount, nil
}

// checkRepeats notes the symbols that have several rows. It refuses rows of
// different dates, which may be a history of positions and not lots of one.
func (s *sheet) checkRepeats() error {
	first := map[string]row{}
	var repeated []string
	for _, r := range s.rows {
		symbol := s.cell(r, symbolColumn)
		earlier, seen := first[symbol]
		switch {
		case !seen:
			first[symbol] = r
		case s.cell(earlier, dateColumn) != s.cell(r, dateColumn):
			return fmt.Errorf("lines %d and %d give %q at different dates; keep one date's positions, or remove the column of dates to add them up",
				earlier.line, r.line, symbol)
		default:
			repeated = append(repeated, symbol)
		}
	}
	if len(repeated) > 0 {
		slices.Sort(repeated)
		s.notef("several rows hold the same symbol, and are added up: %q", slices.Compact(repeated))
	}
	return nil
}
