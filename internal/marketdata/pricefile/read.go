// Package pricefile reads the series of one price file, working out its layout
// from its content.
//
// A sample from the top gives the separator, the header and the roles of the
// columns (infer). If it leaves the order of dates or the decimal mark open,
// more rows are read until one decides it (detectFormats). Then every row is
// parsed with that layout (scan), and the series are made (buildSeries).
package pricefile

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/filename"
	"cotail/internal/marketdata/label"
	"cotail/internal/marketdata/table"
)

// Table is what was read from a text file or from one sheet.
type Table struct {
	Path    string
	Origin  string // the path, and after it the name of a zip's only file
	Sheet   string
	Parquet bool
	// Name and Aliases are those of a table that is not called after its file.
	Name    string
	Aliases []string
	// Parts are the paths of the files that a table was joined from, if several.
	Parts []string

	Series   []*Series
	Guesses  []Guess
	Warnings []string
	// Recording says that the table was read from a feed's messages. Its series
	// are named by their symbols, and join those of other recordings.
	Recording bool
	// Untimed says that the table is a plain sample. Its times are row numbers, as seconds.
	Untimed bool
	Lean    *filename.Lean // nil unless it is such a file
	Format  Format         // what the user has said of it
}

// Guess is one thing decided about a table, and the flag that overrides it.
type Guess struct {
	What  string `json:"what"`
	Value string `json:"value"`
	Flag  string `json:"flag"`
}

// Place names the table in messages.
func (t *Table) Place() string {
	if t.Sheet == "" {
		return t.Path
	}
	return t.Path + "[" + t.Sheet + "]"
}

// ErrNoTable marks text with no prices in it, such as a workbook's sheet of notes.
var ErrNoTable = errors.New("found no prices")

// Read reads the file called path from in. Progress, unless nil, is told now
// and then what share of it is done.
func Read(ctx context.Context, path string, in table.Input, format Format, progress func(float64)) ([]*Table, error) {
	file, err := table.Open(ctx, in)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	defer file.Close() //nolint:errcheck // It was only read.

	open := func(sheet string) (*reader, error) {
		t := &Table{Path: path, Origin: filepath.Join(path, file.Member), Sheet: sheet, Format: format}
		r := &reader{Table: t, format: format, progress: progress}
		source, err := file.Source(ctx, sheet, table.Encoding{Name: format.encoding, Score: label.CountKnownWords})
		if err != nil {
			return nil, r.errorf("%w", err)
		}
		r.source, r.Parquet = source, source.Columns != nil
		return r, r.infer()
	}
	if len(format.sheets) == 0 || slices.Equal(file.Sheets(), []string{""}) {
		// A sheet with times goes before a summary that could pass for a plain sample.
		orSample := format.AllowUntimed && len(file.Sheets()) > 1
		format.AllowUntimed = format.AllowUntimed && !orSample
		tables, err := readFirstTable(path, file.Sheets(), open)
		if orSample && errors.Is(err, ErrNoTable) {
			format.AllowUntimed = true
			return readFirstTable(path, file.Sheets(), open)
		}
		return tables, err
	}
	var tables []*Table
	for _, name := range format.sheets {
		i := slices.IndexFunc(file.Sheets(), func(sheet string) bool { return strings.EqualFold(sheet, name) })
		if i < 0 {
			return nil, FlagErrorf("--sheet: %s has no sheet %q, only %s", path, name, List(file.Sheets()))
		}
		r, err := open(file.Sheets()[i])
		if err == nil {
			err = r.read()
		}
		if err != nil {
			return nil, err
		}
		tables = append(tables, r.Table)
	}
	return tables, nil
}

// readFirstTable reads the first sheet with prices, and names any later ones.
func readFirstTable(path string, sheets []string, open func(string) (*reader, error)) ([]*Table, error) {
	failure := fmt.Errorf("%s: the workbook has no sheets", path)
	for i, sheet := range sheets {
		r, err := open(sheet)
		if i == 0 {
			failure = err
		}
		if errors.Is(err, ErrNoTable) {
			continue
		}
		if err == nil {
			err = r.read()
		}
		if err != nil {
			return nil, err
		}
		others := slices.DeleteFunc(slices.Clone(sheets[i+1:]), func(sheet string) bool {
			_, err := open(sheet)
			return err != nil
		})
		if len(others) > 0 {
			r.warnf("only this sheet was read, though prices are also in %s; choose with --sheet, once for each", List(others))
		}
		return []*Table{r.Table}, nil
	}
	return nil, failure
}

// reader reads one table.
type reader struct {
	*Table
	layout
	source   *table.Source
	format   Format
	progress func(float64)
}

func (r *reader) read() error {
	if r.Parquet {
		r.useParquetTypes()
	}
	if err := r.detectFormats(); err != nil {
		return err
	}
	found, err := r.scan(r.symbol)
	if err != nil {
		return err
	}
	found, err = r.joinContracts(r.splitBySymbol(found))
	if err != nil {
		return err
	}
	r.Warnings = append(r.Warnings, found.warnings...)
	if err := r.buildSeries(found); err != nil {
		return err
	}
	if i := slices.IndexFunc(r.Series, func(s *Series) bool { return !cell.IsASCII(s.Name) }); i >= 0 && r.source.Guessed && len(r.Series) > 1 {
		r.warnf("the text is not Unicode and is read as %s; if the name %s is garbled, give --encoding", r.source.Encoding, quote(r.Series[i].Name))
	}
	r.describe()
	return nil
}

// splitBySymbol handles a long table whose symbol column has no known label. If
// times repeat, it looks for a column that makes them unique within each symbol.
func (r *reader) splitBySymbol(whole *scanner) *scanner {
	if r.symbol != none || r.format.symbolColumn != "" {
		return whole
	}
	if whole.mixesContracts() {
		column := r.events[slices.IndexFunc(r.events, func(e eventColumn) bool { return e.event == label.Contract })].index
		if split, err := r.scan(column); err == nil && split.rowsPerFrame() >= 2 {
			r.symbol = column
			return split
		}
	}
	if whole.duplicateShare() < 0.02 {
		return whole
	}
	for _, column := range r.symbolCandidates {
		// A column that fails as the symbol is simply not the one.
		if split, err := r.scan(column); err == nil && split.duplicateShare() < whole.duplicateShare()/10 && split.rowsPerFrame() >= 2 {
			r.symbol = column
			return split
		}
	}
	return whole
}

func (r *reader) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", r.Place(), fmt.Errorf(format, args...))
}

func (r *reader) lineErrorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s line %d: %w", r.Place(), line, fmt.Errorf(format, args...))
}

func (r *reader) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, r.errorf(format, args...).Error())
}
