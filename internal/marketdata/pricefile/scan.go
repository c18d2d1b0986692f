package pricefile

import (
	"fmt"
	"math"
	"runtime"
	"strings"

	"golang.org/x/text/unicode/norm"

	"cotail/internal/format/humanize"
	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/table"
)

const (
	// maxSeries limits the symbols of a long table, as table.MaxColumns does a wide one.
	maxSeries = 100_000
	// maxOmitted limits the cells that short rows leave out. Each takes memory and no room in the file.
	maxOmitted = 50_000_000
)

// scanner is one pass over the body of a table.
type scanner struct {
	*reader
	symbol   int
	times    []timeColumn // one for each block; a copy, as reading changes them
	frames   []*frame     // in order of appearance
	bySymbol []map[string]*frame
	current  []*frame // of each block's last row
	expected int      // rows in all, or 0 if unknown
	omitted  int
	undated  undatedRows
	warnings []string
}

// scan reads every row, taking the symbol from the given column.
func (r *reader) scan(symbol int) (*scanner, error) {
	s := &scanner{reader: r, symbol: symbol, current: make([]*frame, len(r.blocks))}
	for _, b := range r.blocks {
		s.times = append(s.times, b.time)
		s.bySymbol = append(s.bySymbol, map[string]*frame{})
	}
	s.expected = r.expectedRows()
	scan := s.scanText
	if r.Parquet {
		scan = s.scanColumns
	}
	if err := scan(); err != nil {
		return nil, err
	}
	s.orderRows()
	return s, s.checkFooter()
}

func (s *scanner) scanText() error {
	rows := s.source.Rows(s.separator)
	if runtime.GOMAXPROCS(0) == 1 || len(s.blocks) > 1 || s.Untimed {
		return s.scanRows(rows, nil)
	}
	// A small file is done before other cores would pay.
	const serialLines = 4096
	isLong := func() bool { return rows.Line > s.firstLine+serialLines }
	if err := s.scanRows(rows, isLong); err != nil || !isLong() || s.undated.ended {
		return err
	}
	return s.scanInParallel(rows)
}

// scanRows reads to the end of the rows or of the table, or until stop, if not nil, reports true.
func (s *scanner) scanRows(rows *table.Rows, stop func() bool) error {
	for (stop == nil || !stop()) && !s.undated.ended && rows.Next() {
		if rows.Line < s.firstLine {
			continue
		}
		if err := s.row(rows); err != nil {
			return err
		}
		if rows.Line%(1<<14) == 0 {
			s.report(rows.Line)
		}
	}
	return s.readError(rows)
}

func (s *scanner) readError(rows *table.Rows) error {
	if err := rows.Err(); err != nil {
		return s.errorf("%w", err)
	}
	return nil
}

func (s *scanner) report(line int) {
	if s.progress != nil && s.expected > 0 {
		s.progress(min(1, float64(line)/float64(s.expected)))
	}
}

// expectedRows estimates the rows of the table from the length of the sample's; 0 if unknown.
func (r *reader) expectedRows() int {
	size := 0
	for _, row := range r.body {
		for _, text := range row.cells {
			size += len(text) + 1
		}
	}
	return int(r.source.Size * int64(len(r.body)) / int64(size))
}

func (s *scanner) row(rows *table.Rows) error {
	cells, dated := rows.Cells, false
	if s.omitted += max(0, s.width-len(cells)); s.omitted > maxOmitted {
		return s.lineErrorf(rows.Line, "short rows leave out more than the limit of %s cells; remove the columns that are not needed",
			humanize.Count(maxOmitted))
	}
	for b := range s.blocks {
		stamp, ok := s.times[b].parse(cells)
		if !ok {
			s.recordUndated(b, row{line: rows.Line, cells: cells})
			continue
		}
		if s.undated.pending(b) {
			if err := s.checkUndated(b, stamp); err != nil || s.undated.ended {
				return err
			}
		}
		f, err := s.frameOf(b, at(cells, s.symbol), rows.Line)
		if err != nil {
			return err
		}
		f.addTime(stamp, s.format.zone)
		for v, column := range s.blocks[b].values {
			s.addValue(&f.columns[v], at(cells, column.index), column.index, rows.Line)
		}
		for e, column := range s.blocks[b].events {
			c := &f.columns[len(s.blocks[b].values)+e]
			c.values = append(c.values, column.parse(at(cells, column.index), s.mark))
		}
		dated = true
	}
	switch {
	case !dated:
		s.recordText(row{line: rows.Line, cells: cells})
	case len(cells) > s.width:
		return s.checkExtraCells(cells, rows.Line)
	case rows.Unended && len(cells) < len(s.body[0].cells):
		s.warnings = append(s.warnings, fmt.Sprintf("%s line %d: the last row is short and has no line end; the file may be cut off",
			s.Place(), rows.Line))
	}
	return nil
}

// frameOf returns the frame of a block and a symbol. A row with no symbol belongs to that of the row before.
func (s *scanner) frameOf(b int, symbol string, line int) (*frame, error) {
	if f := s.current[b]; f != nil && (symbol == f.symbol || symbol == "") {
		return f, nil
	}
	f := s.bySymbol[b][symbol]
	if f == nil {
		if len(s.frames)*len(s.blocks[b].values) >= maxSeries {
			return nil, s.lineErrorf(line, "%s makes more than the limit of %s series; split the file, or give --symbol-column",
				s.title(s.symbol), humanize.Count(maxSeries))
		}
		// One symbol may be typed in several ways.
		symbol = strings.Clone(symbol)
		name := symbol
		if s.byRoot {
			name = rootOf(symbol)
		}
		key := strings.ToUpper(norm.NFKC.String(printable(name)))
		if f = s.bySymbol[b][key]; f == nil {
			f = newFrame(b, name, len(s.blocks[b].values)+len(s.blocks[b].events), s.capacity())
			s.frames = append(s.frames, f)
		}
		s.bySymbol[b][key], s.bySymbol[b][symbol] = f, f
	}
	s.current[b] = f
	return f, nil
}

// capacity returns the rows to allocate for a new frame. A table's only frame
// gets all the expected rows, up to the number of full rows that fit in the file.
func (s *scanner) capacity() int {
	if s.symbol != none || len(s.blocks) > 1 {
		return 0
	}
	return min(s.expected*21/20, int(s.source.Size)/(4*len(s.blocks[0].values)))
}

func (s *scanner) addValue(c *column, text string, index, line int) {
	v, content := cell.Number(text, s.mark)
	switch content {
	case cell.Percent:
		c.percents++
	case cell.Text:
		if c.fault == nil {
			c.fault = s.badNumber(text, index, line)
		}
		fallthrough
	case cell.Missing:
		v = math.NaN()
	case cell.Plain:
	}
	c.values = append(c.values, v)
}

func (s *scanner) badNumber(text string, column, line int) error {
	if cell.Classify(text).IsNumber() {
		return s.lineErrorf(line, "%s in %s does not have the decimal %s of the other rows; correct it, or give --decimal",
			quote(text), s.title(column), nameOf(markNames, s.mark))
	}
	return s.lineErrorf(line, "%s in %s is not a number; correct it, or leave the cell empty", quote(text), s.title(column))
}

// checkExtraCells refuses a number beyond the last column. It means that a comma in
// some cell was taken for a separator, and the values stand in the wrong columns.
func (s *scanner) checkExtraCells(cells []string, line int) error {
	for _, text := range cells[s.width:] {
		if s.separator == "," && s.header.line > 0 && cell.Classify(text).IsNumber() {
			return s.lineErrorf(line, "%s has more cells than the header's %d, as when a number has a comma in it; "+
				"put such cells in quotes, or label every column", row{cells: cells}.quote(), s.width)
		}
	}
	return nil
}

// duplicateShare returns the share of rows that repeat an earlier time of their frame.
func (s *scanner) duplicateShare() float64 {
	repeats, rows := 0, 1
	for _, f := range s.frames {
		rows += len(f.times)
		for i := 1; i < len(f.times); i++ {
			repeats += count(f.times[i] == f.times[i-1])
		}
	}
	return float64(repeats) / float64(rows)
}

func (s *scanner) rowsPerFrame() int {
	rows := 0
	for _, f := range s.frames {
		rows += len(f.times)
	}
	return rows / max(1, len(s.frames))
}
