package table

import "strings"

// split takes the row whose first line stops at end off the text.
func (r *Rows) split(end int) {
	r.lines++
	r.Line, r.Cells = r.lines, r.Cells[:0]
	if r.Quoted = strings.IndexByte(r.text[:end], '"') >= 0; r.Quoted || r.separator[0] == ' ' {
		end = r.splitGeneral(end)
	} else {
		r.splitUnquoted(r.text[:end])
	}
	r.text = r.text[min(end+1, len(r.text)):]
}

// splitUnquoted splits a line with no quotation marks at a separator of one character.
func (r *Rows) splitUnquoted(line string) {
	cells, separator := r.Cells, r.separator[0]
	for len(cells) <= MaxColumns {
		n := strings.IndexByte(line, separator)
		if n < 0 {
			break
		}
		cells, line = append(cells, trim(line[:n])), line[n+1:]
	}
	r.Cells = append(cells, trim(line)) //nolint:gocritic // cells is r.Cells, kept in registers.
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
	// A byte-order mark survives where files were joined; DOS ended a file with ^Z.
	return strings.TrimSpace(strings.Trim(cell, "\ufeff\u200b\x1a"))
}

func isGraphic(c byte) bool { return c > ' ' && c < 0x7f }
