package positions

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"cotail/internal/marketdata/cell"
)

// decimalMark finds the mark from the amounts that only one can read, and failing
// that from the other cells and the separator.
func (s *sheet) decimalMark() (cell.DecimalMark, error) {
	var amounts, others votes
	var ambiguous *row
	for i, r := range s.rows {
		_, text := s.amount(r)
		if amounts.add(text) && ambiguous == nil {
			ambiguous = &s.rows[i]
		}
		for _, text := range r.cells {
			others.add(text)
		}
	}
	switch {
	case s.name != "": // a workbook holds numbers, not their formats
		return cell.Point, nil
	case amounts != 0:
		return amounts.mark(), nil
	case ambiguous == nil || s.separator == ",":
		return cell.Point, nil
	case others != 0:
		return others.mark(), nil
	}
	role, text := s.amount(*ambiguous)
	if role == valueColumn && strings.Contains(text, ",") { // money seldom has three decimals
		s.notef("line %d: the comma in %q is read as a thousands separator", ambiguous.line, text)
		return cell.Point, nil
	}
	return 0, fmt.Errorf("line %d: %q is ambiguous: its mark could part decimals or thousands, and no row settles it; "+
		"write the amounts without thousands separators, or one of them with two decimals", ambiguous.line, text)
}

// votes is how many more numbers need a decimal point than need a comma.
type votes int

// add counts a cell, and reports whether the two marks read it as different numbers.
func (v *votes) add(text string) (ambiguous bool) {
	asPoint, point := cell.Number(text, cell.Point)
	asComma, comma := cell.Number(text, cell.Comma)
	switch {
	case point.IsNumber() && comma.IsNumber():
		return asPoint != asComma
	case point.IsNumber():
		*v++
	case comma.IsNumber():
		*v--
	}
	return false
}

func (v votes) mark() cell.DecimalMark {
	if v < 0 {
		return cell.Comma
	}
	return cell.Point
}

// checkCurrency refuses positions in several currencies, which would be added up
// as if they were one.
func (s *sheet) checkCurrency() error {
	var signs []string
	for _, r := range s.rows {
		if _, text := s.amount(r); cell.Classify(text) == cell.Plain {
			signs = append(signs, currencyOf(text))
		}
	}
	signs = slices.DeleteFunc(signs, func(sign string) bool { return sign == "" })
	slices.Sort(signs)
	for _, currencies := range [][]string{s.distinct(currencyColumn), slices.Compact(signs)} {
		if len(currencies) > 1 {
			return fmt.Errorf("the positions are in several currencies, %s; a book has one, so convert them or make a book for each",
				strings.Join(currencies, " and "))
		}
	}
	return nil
}

// currencyOf returns the sign or the three letters that an amount carries, if any.
func currencyOf(amount string) string {
	words := strings.FieldsFunc(cell.Unicode(amount), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.Is(unicode.Sc, r) })
	for _, word := range words {
		if len(word) > 1 || word == "$" { // not the e of 1e6, or the M of 1.5M
			return strings.ToUpper(word)
		}
	}
	return ""
}
