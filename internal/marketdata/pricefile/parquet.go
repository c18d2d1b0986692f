package pricefile

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/label"
	"cotail/internal/marketdata/table/columnar"
)

// The layout of a Parquet file is inferred from its top as text, as any other's
// is. Its rows are then read by the column, with no text in between.

// useParquetTypes takes from the schema what a text would leave to be guessed.
func (r *reader) useParquetTypes() {
	file := r.source.Columns
	hasText := slices.ContainsFunc(r.blocks, func(b block) bool {
		return slices.ContainsFunc(b.values, func(v valueColumn) bool { return file.Columns[v.index].Type == columnar.Text })
	})
	if !hasText {
		r.format.mark = cell.Point
	}
	if date := r.blocks[0].time.date; r.format.zone == nil && date != none && file.Columns[date].Zoned {
		r.format.zone = file.Zone
	}
}

// scanColumns reads every row of a Parquet file.
func (s *scanner) scanColumns() error {
	vectors, err := s.readColumns()
	if err != nil {
		return s.errorf("the file is damaged or cut short; fetch it again (%w)", err)
	}
	for b, layout := range s.blocks {
		rows := &frame{block: b}
		for _, value := range layout.values {
			rows.columns = append(rows.columns, s.valuesOf(value.index, vectors[value.index]))
		}
		for _, e := range layout.events {
			rows.columns = append(rows.columns, s.eventValues(e, vectors[e.index]))
		}
		undated, err := s.timesOf(rows, vectors)
		if err != nil {
			return err
		}
		for c := range rows.columns {
			rows.columns[c].values = Without(rows.columns[c].values, undated)
		}
		switch {
		case len(rows.times) == 0:
		case s.symbol == none:
			s.frames = append(s.frames, rows)
		default:
			if err := s.addSymbols(rows, vectors[s.symbol], undated); err != nil {
				return err
			}
		}
	}
	return nil
}

// addSymbols shares out all of a block's rows. A fault in a column then spoils it for every symbol.
func (s *scanner) addSymbols(rows *frame, symbols columnar.Vector, undated []int) error {
	texts, codes := symbols.Texts, slices.Clone(symbols.Codes)
	if source := &s.source.Columns.Columns[s.symbol]; source.Type != columnar.Text {
		var numbers symbolColumn
		numbers.reset()
		for i := range s.source.Columns.Rows {
			numbers.add(source.Cell(symbols, i))
		}
		texts, codes = numbers.texts, numbers.codes
	}
	before := len(s.frames)
	err := s.splitBySymbol(rows, texts, Without(codes, undated), s.firstLine)
	for _, f := range s.frames[before:] {
		for c, whole := range rows.columns {
			f.columns[c].fault, f.columns[c].percents = whole.fault, whole.percents
		}
	}
	return err
}

// readColumns decodes the columns that the layout uses, several at a time.
func (s *scanner) readColumns() ([]columnar.Vector, error) {
	file := s.source.Columns
	used := []int{s.symbol}
	for _, b := range s.blocks {
		used = append(used, b.time.columns()...)
		for _, value := range b.values {
			used = append(used, value.index)
		}
		for _, e := range b.events {
			used = append(used, e.index)
		}
	}
	slices.Sort(used)
	vectors := make([]columnar.Vector, len(file.Columns))
	var readers errgroup.Group
	readers.SetLimit(runtime.GOMAXPROCS(0))
	for _, c := range slices.Compact(used) {
		if c != none {
			readers.Go(func() (err error) {
				vectors[c], err = file.Read(c, file.Rows)
				return err
			})
		}
	}
	return vectors, readers.Wait()
}

// lineOf returns the line that a row would have in the file as text.
func (s *scanner) lineOf(row int) int { return max(s.header.line, s.names.line, 1) + 1 + row }

func (s *scanner) valuesOf(index int, v columnar.Vector) (c column) {
	switch source := &s.source.Columns.Columns[index]; source.Type {
	case columnar.Float:
		c.values = v.Floats
		for i, value := range c.values {
			if math.IsInf(value, 0) {
				c.values[i] = math.NaN()
				if c.fault == nil {
					c.fault = s.badNumber(fmt.Sprint(value), index, s.lineOf(i))
				}
			}
		}
	case columnar.Integer:
		c.values = make([]float64, len(v.Ints))
		for i, n := range v.Ints {
			c.values[i] = float64(n)
			if n == columnar.Null {
				c.values[i] = math.NaN()
			}
		}
	default:
		for i := range s.source.Columns.Rows {
			s.addValue(&c, strings.TrimSpace(source.Cell(v, i)), index, s.lineOf(i))
		}
	}
	return c
}

func (s *scanner) eventValues(e eventColumn, v columnar.Vector) column {
	source := &s.source.Columns.Columns[e.index]
	if source.Type == columnar.Float && e.event != label.Contract {
		return s.valuesOf(e.index, v)
	}
	values := make([]float64, s.source.Columns.Rows)
	for i := range values {
		values[i] = e.parse(source.Cell(v, i), s.mark)
	}
	return column{values: values}
}

// timesOf gives a frame the times of its block, and returns the rows that have neither a time nor a value.
func (s *scanner) timesOf(rows *frame, vectors []columnar.Vector) (undated []int, err error) {
	t := &s.times[rows.block]
	if s.takeInstants(rows, t, vectors) {
		return nil, nil
	}
	stampOf := s.stampReader(t, vectors)
	rows.times = make([]int64, 0, s.source.Columns.Rows)
	for i := range s.source.Columns.Rows {
		stamp, ok := stampOf(i)
		switch {
		case ok:
			rows.addTime(stamp, s.format.zone)
		case slices.ContainsFunc(rows.columns, func(c column) bool { return !math.IsNaN(c.values[i]) }):
			return nil, s.badTime(s.lineOf(i), s.source.Columns.Columns[t.date].Cell(vectors[t.date], i), t)
		default:
			undated = append(undated, i)
		}
	}
	return undated, nil
}

// takeInstants makes a column the times of a frame as it stands, if it needs no converting.
func (s *scanner) takeInstants(rows *frame, t *timeColumn, vectors []columnar.Vector) bool {
	if len(t.columns()) != 1 || s.format.zone != nil {
		return false
	}
	source, times := s.source.Columns.Columns[t.date], vectors[t.date].Ints
	if source.Type != columnar.Timestamp || slices.ContainsFunc(times, func(t int64) bool { return !cell.InRange(t) }) {
		return false
	}
	rows.times, rows.zoned, rows.local = times, source.Zoned, !source.Zoned
	return true
}

// stampReader returns the fastest way to read each row's time.
func (s *scanner) stampReader(t *timeColumn, vectors []columnar.Vector) func(row int) (cell.Stamp, bool) {
	columns := s.source.Columns.Columns
	if t.date == none {
		return func(int) (cell.Stamp, bool) { return t.nextNumber(), true }
	}
	indexes := t.columns()
	source, ints := columns[t.date], vectors[t.date].Ints
	switch {
	case len(indexes) > 1:
	case source.Type == columnar.Timestamp || source.Type == columnar.Date:
		return func(row int) (cell.Stamp, bool) {
			return cell.Stamp{Wall: ints[row], Zoned: source.Zoned}, cell.InRange(ints[row])
		}
	case source.Type == columnar.Integer && t.format.Notation == cell.Unix:
		return func(row int) (cell.Stamp, bool) {
			if ints[row] == columnar.Null {
				return cell.Stamp{}, false
			}
			return t.format.Count(ints[row])
		}
	}
	cells := make([]string, len(columns))
	return func(row int) (cell.Stamp, bool) {
		for _, c := range indexes {
			cells[c] = strings.TrimSpace(columns[c].Cell(vectors[c], row))
		}
		return t.parse(cells)
	}
}
