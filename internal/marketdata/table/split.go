package table

import (
	"math/bits"
	"strings"
)

// split takes the row whose first line stops at end off the text.
func (r *Rows) split(end int) {
	r.lines++
	r.Line, r.Cells = r.lines, r.Cells[:0]
	r.Quoted = r.hasQuotes && strings.IndexByte(r.text[:end], '"') >= 0
	if r.Quoted || r.separator[0] == ' ' {
		end = r.splitGeneral(end)
	} else {
		r.splitUnquoted(r.text[:end])
	}
	r.text = r.text[min(end+1, len(r.text)):]
}

// splitUnquoted splits a line with no quotation marks at a separator of one
// character. It looks at eight bytes at a time, as cells are too short for IndexByte to pay.
func (r *Rows) splitUnquoted(line string) {
	const ones, lowBits = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	cells, separator := r.Cells, r.separator[0]
	start, i := 0, 0
	for ; i+8 <= len(line) && len(cells) <= MaxColumns; i += 8 {
		word := eightBytes(line[i:i+8]) ^ ones*uint64(separator)
		// This sets the top bit of each byte that is 0 in word, and no other.
		for found := ^(word&lowBits + lowBits | word | lowBits); found != 0; found &= found - 1 {
			end := i + bits.TrailingZeros64(found)/8
			cells, start = append(cells, trim(line[start:end])), end+1
		}
	}
	for ; i < len(line) && len(cells) <= MaxColumns; i++ {
		if line[i] == separator {
			cells, start = append(cells, trim(line[start:i])), i+1
		}
	}
	r.Cells = append(cells, trim(line[start:])) //nolint:gocritic // cells is r.Cells, kept in registers.
}

// eightBytes compiles to one load.
func eightBytes(s string) uint64 {
	_ = s[7]
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
		uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
}

// splitGeneral splits any row, and returns where it ends.
func (r *Rows) splitGeneral(end int) int {
	for at := 0; at <= end && len(r.Cells) <= MaxColumns; {
		if r.separator[0] == ' ' {
			if at = end - len(strings.TrimLeft(r.text[at:end], " \t")); at == end {
				break
			}
		}
		cell, length := "", 0
		if r.Quoted {
			cell, length = r.quotedCell(r.text[at:])
		}
		if length == 0 {
			length = r.cellLength(r.text[at:end])
			cell = r.text[at : at+length]
		} else if at+length > end {
			r.lines += strings.Count(cell, "\n")
			end = at + length + lineLength(r.text[at+length:])
		}
		r.Cells = append(r.Cells, trim(cell))
		at += length + 1
	}
	return end
}

// cellLength returns how much of a line stands before the first separator.
func (r *Rows) cellLength(line string) int {
	var n int
	switch r.separator {
	case Spaces:
		n = strings.IndexAny(line, " \t")
	case Gaps:
		n = strings.Index(line, "  ")
	default:
		n = strings.IndexByte(line, r.separator[0])
	}
	if n < 0 {
		return len(line)
	}
	return n
}

// quotedCell reads a cell in quotation marks from the start of text. The
// length is 0 if there is none, or if the marks do not enclose a whole cell:
// they are then ordinary characters, and cannot swallow the rows below.
func (r *Rows) quotedCell(text string) (cell string, length int) {
	body, ok := strings.CutPrefix(strings.TrimLeft(text, " ="), `"`) // ="…" keeps Excel from converting a cell
	if !ok {
		return "", 0
	}
	reach := body[:min(len(body), lookahead)]
	end := 0
	for {
		n := strings.IndexByte(reach[end:], '"')
		if n < 0 {
			return "", 0
		}
		if end += n; !strings.HasPrefix(reach[end:], `""`) {
			break
		}
		end += 2
	}
	rest := body[end+1:]
	if r.separator[0] != ' ' {
		rest = strings.TrimLeft(rest, " ")
	}
	if rest != "" && rest[0] != '\n' && rest[0] != r.separator[0] {
		return "", 0
	}
	return strings.ReplaceAll(body[:end], `""`, `"`), len(text) - len(rest)
}

func lineLength(text string) int {
	if n := strings.IndexByte(text, '\n'); n >= 0 {
		return n
	}
	return len(text)
}

func trim(cell string) string {
	if n := len(cell); n == 0 || isGraphic(cell[0]) && isGraphic(cell[n-1]) {
		return cell
	}
	return trimBlanks(cell)
}

func trimBlanks(cell string) string {
	// A byte-order mark survives where files were joined; DOS ended a file with ^Z.
	return strings.TrimSpace(strings.Trim(cell, "\ufeff\u200b\x1a"))
}

func isGraphic(c byte) bool { return c > ' ' && c < 0x7f }
