package positions

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"cotail/internal/marketdata/table"
)

// A role is what a column holds.
type role int

const (
	symbolColumn role = iota
	valueColumn
	quantityColumn
	sideColumn
	currencyColumn
	bookColumn
	dateColumn
	roles
)

// headings are the names of each role's column, in any case, accents or
// punctuation. Of two in one table the earlier here is taken.
var headings = [roles][]string{
	symbolColumn: strings.Fields(`symbol ticker tickersymbol symbols tickers sym symbole símbolo instrument
		financialinstrument code security asset stock name`),
	valueColumn: strings.Fields(`value marketvalue mktvalue mktval mv currentvalue positionvalue netvalue exposure
		netexposure notional marktwert kurswert wert valeur valor valore controvalore`),
	quantityColumn: strings.Fields(`quantity qty netquantity netqty shares sharesheld units anzahl stück stückzahl
		menge quantité cantidad quantidade quantità`),
	sideColumn:     strings.Fields(`side longshort ls direction buysell`),
	currencyColumn: strings.Fields(`currency ccy währung devise moneda valuta`),
	bookColumn:     {"book"},
	dateColumn:     strings.Fields(`asof asofdate date datum time`),
}

// normalized reduces a heading to its letters, less any unit: "Market Value (USD)"
// and "market_value_usd" are both "marketvalue".
func normalized(heading string) string {
	heading, _, _ = strings.Cut(heading, "(")
	words := strings.FieldsFunc(strings.ToLower(norm.NFD.String(heading)), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsMark(r) && !unicode.IsDigit(r) && r != '%'
	})
	words = slices.DeleteFunc(words, func(word string) bool { return word == "in" || slices.Contains(currencyCodes, word) })
	return strings.Map(func(r rune) rune {
		if unicode.IsMark(r) {
			return -1
		}
		return r
	}, strings.Join(words, ""))
}

var currencyCodes = strings.Fields("usd eur gbp jpy chf cad aud cny hkd inr brl sek nok dkk usdt")

// A row is a line of a table that has something in it.
type row struct {
	line  int
	cells []string
}

// width counts the cells up to the last that is filled.
func (r row) width() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// A sheet is a table of positions whose header has been found.
type sheet struct {
	name      string // in a workbook
	separator table.Separator
	header    row
	columns   [roles]int // −1 where there is none
	rows      []row      // those below the header
	notes     []string
}

func (s *sheet) notef(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

// cell returns what a row has in a role's column.
func (s *sheet) cell(r row, role role) string {
	if column := s.columns[role]; column >= 0 && column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

// findTable looks for the header with each separator in turn.
func findTable(source *table.Source) (*sheet, error) {
	var nearest *row // a line that names a symbol column, and no amount
	for _, separator := range []table.Separator{"\t", ";", "|", ",", table.Gaps, table.Spaces} {
		rows, err := readRows(source, separator)
		if err != nil {
			return nil, err
		}
		for i, r := range rows {
			s := &sheet{name: source.Sheet, separator: separator, header: r, columns: findColumns(r), rows: rows[i+1:]}
			switch {
			case s.columns[symbolColumn] < 0:
			case s.columns[valueColumn] >= 0 || s.columns[quantityColumn] >= 0:
				return s, s.checkHeader()
			case nearest == nil:
				nearest = &r
			}
		}
	}
	if nearest != nil {
		return nil, fmt.Errorf("line %d: the columns are %q, and none is value or quantity; head the amounts value if they are money, "+
			"or quantity if they are shares", nearest.line, nearest.cells[:min(nearest.width(), 12)])
	}
	return nil, errors.New("there is no header; begin with the line symbol,value for amounts of money, or symbol,quantity for shares")
}

func readRows(source *table.Source, separator table.Separator) ([]row, error) {
	var all []row
	rows := source.Rows(separator)
	for rows.Next() {
		all = append(all, row{rows.Line, slices.Clone(rows.Cells)})
	}
	return all, rows.Err()
}

func findColumns(header row) (columns [roles]int) {
	names := make([]string, len(header.cells))
	for i, heading := range header.cells {
		names[i] = normalized(heading)
	}
	for role, known := range headings {
		columns[role] = -1
		for _, heading := range slices.Backward(known) {
			if column := slices.Index(names, normalized(heading)); column >= 0 {
				columns[role] = column
			}
		}
	}
	return columns
}

// checkHeader refuses a table in which two columns could be the amounts.
func (s *sheet) checkHeader() error {
	for _, role := range []role{symbolColumn, valueColumn, quantityColumn} {
		column := s.columns[role]
		if column < 0 {
			continue
		}
		heading := s.header.cells[column]
		for _, other := range s.header.cells[column+1:] {
			if normalized(other) == normalized(heading) {
				return fmt.Errorf("line %d: the columns %q and %q mean the same; rename or remove one", s.header.line, heading, other)
			}
		}
	}
	return nil
}
