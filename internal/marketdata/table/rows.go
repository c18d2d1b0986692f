package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
)

// Separator is what stands between cells.
type Separator string

// Separators that are not one fixed character.
const (
	Spaces Separator = " "  // any run of blanks
	Gaps   Separator = "  " // a run of two or more, so that a cell may hold one
)

const (
	chunkBytes = 256 << 10
	// lookahead is how far a quoted cell may reach beyond its first line.
	lookahead = 16 << 10
)

// Rows reads a source row by row. Unlike encoding/csv it allocates nothing for
// a row, takes every kind of line end, and bounds the length of a line.
type Rows struct {
	// Cells is the current row, trimmed and unquoted. Next reuses the slice, and
	// a cell that is kept pins the chunk of text it came from.
	Cells []string
	// Line is the number of the line on which the row begins.
	Line int
	// Quoted reports whether the row has quotation marks.
	Quoted bool
	// Unended reports whether the text stopped with no line end after the row.
	Unended bool

	r         io.Reader
	separator Separator
	buffer    []byte
	text      string // read and not yet split
	hasQuotes bool   // the text may have a quotation mark
	lines     int
	afterCR   bool // the last chunk ended in a carriage return
	atEnd     bool
	err       error
}

// Rows starts reading the source from its top.
func (s *Source) Rows(separator Separator) *Rows {
	r, err := s.open()
	return &Rows{r: r, err: err, separator: separator}
}

// Err returns what stopped Next, if it was not the end of the text.
func (r *Rows) Err() error { return r.err }

// Next moves to the next row that has something in it.
func (r *Rows) Next() bool {
	for r.err == nil {
		end := strings.IndexByte(r.text, '\n')
		switch {
		case end > MaxLineBytes || end < 0 && len(r.text) > MaxLineBytes:
			r.err = fmt.Errorf("line %d is longer than the limit of %d MiB; a price file has a row for each time", r.lines+1, MaxLineBytes>>20)
		case !r.atEnd && (end < 0 || len(r.text)-end < lookahead):
			r.fill()
		case r.text == "":
			return false
		default:
			if r.Unended = end < 0; r.Unended {
				end = len(r.text)
			}
			r.split(end)
			if len(r.Cells) > MaxColumns {
				r.err = fmt.Errorf("line %d has more than the limit of %d columns; split the file", r.Line, MaxColumns)
				return false
			}
			for _, cell := range r.Cells {
				if cell != "" {
					return true
				}
			}
		}
	}
	return false
}

// fill appends a chunk to the text, with each line ended by one \n.
func (r *Rows) fill() {
	if len(r.buffer) < chunkBytes { // a small file is not worth a whole chunk
		r.buffer = make([]byte, max(chunkBytes/16, 4*len(r.buffer)))
	}
	n, err := 0, error(nil)
	for n < len(r.buffer) && err == nil {
		var more int
		more, err = r.r.Read(r.buffer[n:])
		n += more
	}
	if r.atEnd = errors.Is(err, io.EOF); !r.atEnd {
		r.err = err
	}
	chunk := r.buffer[:n]
	if r.afterCR || bytes.IndexByte(chunk, '\r') >= 0 {
		chunk = chunk[:0]
		for _, c := range r.buffer[:n] {
			if c == '\r' {
				chunk = append(chunk, '\n')
			} else if c != '\n' || !r.afterCR {
				chunk = append(chunk, c)
			}
			r.afterCR = c == '\r'
		}
	}
	var text strings.Builder
	text.Grow(len(r.text) + len(chunk))
	text.WriteString(r.text)
	text.Write(chunk)
	r.text = text.String()
	r.hasQuotes = strings.Contains(r.text, `"`)
}
