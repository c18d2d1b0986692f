package pricefile

import (
	"strings"

	"cotail/internal/marketdata/cell"
)

// decimalDetector gathers what the numbers of a table say about its decimal mark.
type decimalDetector struct {
	*layout
	values, others votes // of the columns that are read, and of the rest

	ambiguous     string // the first value such as 1,234 or 1.234, which either mark can read
	ambiguousLine int
	// whole is the largest value with no mark; least is the smallest ambiguous one, read as thousands.
	whole, least float64
}

// votes counts the numbers that only one mark can read.
type votes struct{ point, comma int }

func (v *votes) add(text string) (asPoint, asComma float64, both bool) {
	asPoint, point := cell.Number(text, cell.Point)
	asComma, comma := cell.Number(text, cell.Comma)
	v.point += count(point.IsNumber() && !comma.IsNumber())
	v.comma += count(comma.IsNumber() && !point.IsNumber())
	return asPoint, asComma, point.IsNumber() && comma.IsNumber()
}

func (s *decimalDetector) observe(row row) {
	for _, b := range s.blocks {
		for _, column := range b.values {
			text := row.at(column.index)
			switch asPoint, asComma, both := s.values.add(text); {
			case !both:
			case asPoint == asComma:
				s.whole = max(s.whole, asPoint)
			case s.ambiguous == "":
				s.ambiguous, s.ambiguousLine, s.least = strings.Clone(text), row.line, max(asPoint, asComma)
			default:
				s.least = min(s.least, max(asPoint, asComma))
			}
		}
	}
	if s.values == (votes{}) {
		for _, c := range s.numeric {
			s.others.add(row.at(c))
		}
	}
}

// decided reports whether no more rows need be read. Between commas, a number
// without quotation marks cannot have a decimal comma.
func (s *decimalDetector) decided() bool {
	return s.values != votes{} || s.separator == "," && !s.quoted
}

func (r *reader) chooseDecimalMark(s *decimalDetector) error {
	r.mark = cell.Point
	votes := s.values
	if votes.point+votes.comma == 0 {
		votes = s.others
	}
	grouping := cell.Comma // the mark in the ambiguous values
	if strings.Contains(s.ambiguous, ".") {
		grouping = cell.Point
	}
	switch {
	case votes.comma > votes.point:
		r.mark = cell.Comma
	case votes.point > 0 || s.ambiguous == "" || s.decided():
	case s.whole < 1000 && s.whole > s.least/2: // next to 998, "1.002" means 1002
		if grouping == cell.Point {
			r.mark = cell.Comma
		}
	case grouping == cell.Point && r.separator != ";":
	case grouping == cell.Comma && r.separator == ",":
		r.warnf("%s on line %d is read as thousands, though no row rules out a decimal comma; if it is one, give --decimal comma",
			quote(s.ambiguous), s.ambiguousLine)
	default:
		return r.lineErrorf(s.ambiguousLine, "the number %s is ambiguous: its mark could part decimals or thousands, and no row settles it; "+
			"give --decimal point or comma", quote(s.ambiguous))
	}
	return nil
}
