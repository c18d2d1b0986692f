// Package columnar reads the flat columns of a Parquet file, as pandas, polars,
// DuckDB and Spark write them.
package columnar

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"regexp"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// Magic begins every Parquet file.
const Magic = "PAR1"

// Type is what a column holds.
type Type uint8

// The types, and the field of a Vector that has their values.
const (
	Text      Type = iota // Codes and Texts
	Float                 // Floats; decimals too
	Integer               // Ints
	Timestamp             // Ints, in Unix ns
	Date                  // Ints, the Unix ns of its midnight
	Clock                 // Ints, in ns since midnight
)

// A Column is one with a single value in each row. Lists and structures are left out.
type Column struct {
	Name  string
	Type  Type
	Zoned bool // its timestamps are instants, not a wall clock

	source  *parquet.Column
	unit    int64   // what an integer counts, in ns for times
	divisor float64 // of a decimal's digits
}

// A File is an open Parquet file. Its columns may be read at the same time.
type File struct {
	Columns []Column
	Rows    int
	// Zone is the one in which the writer showed its instants, or nil. It gives their dates.
	Zone *time.Location

	ctx context.Context
}

// Open reads a file's schema. Reading stops when ctx ends.
func Open(ctx context.Context, in io.ReaderAt, size int64) (file *File, err error) {
	defer recoverPanic(&err)
	source, err := parquet.OpenFile(in, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.ReadBufferSize(64<<10))
	if err != nil {
		return nil, err
	}
	if source.NumRows() < 0 {
		return nil, errors.New("it has a negative number of rows")
	}
	file = &File{Rows: int(source.NumRows()), Zone: zoneOf(source), ctx: ctx}
	for _, c := range source.Root().Columns() {
		if !c.Leaf() || c.Repeated() {
			continue
		}
		column := describe(c)
		if !isRowIndex(column) {
			file.Columns = append(file.Columns, column)
		}
	}
	return file, nil
}

func describe(source *parquet.Column) Column {
	c := Column{Name: source.Name(), source: source, unit: 1, divisor: 1}
	switch source.Type().Kind() {
	case parquet.Float, parquet.Double:
		c.Type = Float
	case parquet.Int32, parquet.Int64:
		c.Type = Integer
	case parquet.Int96: // Spark's timestamps
		c.Type = Timestamp
	default:
		c.Type = Text
	}
	logical := source.Type().LogicalType()
	if logical == nil {
		return c
	}
	switch t := logical.Value.(type) {
	case *format.TimestampType:
		c.Type, c.Zoned, c.unit = Timestamp, t.IsAdjustedToUTC, int64(t.Unit.Value.Duration())
	case *format.DateType:
		c.Type, c.unit = Date, int64(24*time.Hour)
	case *format.TimeType:
		c.Type, c.unit = Clock, int64(t.Unit.Value.Duration())
	case *format.DecimalType:
		c.Type = Float
		for range min(t.Scale, 100) {
			c.divisor *= 10
		}
	}
	return c
}

var unnamedIndex = regexp.MustCompile(`^__index_level_\d+__$`)

// isRowIndex reports whether a column only has the row numbers that pandas keeps after filtering.
func isRowIndex(c Column) bool { return c.Type == Integer && unnamedIndex.MatchString(c.Name) }

var (
	pandasZone = regexp.MustCompile(`"timezone": ?"([^"]+)"`)
	zoneName   = regexp.MustCompile(`[A-Z][A-Za-z]+(?:/[A-Z][\w+-]+)+|[+-]\d\d:\d\d`)
)

// zoneOf finds the time zone in the writer's metadata, since Parquet itself has
// none. Arrow's schema is binary, but holds the zone's name as plain text.
func zoneOf(file *parquet.File) *time.Location {
	var names []string
	pandas, _ := file.Lookup("pandas")
	if match := pandasZone.FindStringSubmatch(pandas); match != nil {
		names = append(names, match[1])
	}
	encoded, _ := file.Lookup("ARROW:schema")
	schema, _ := base64.StdEncoding.DecodeString(encoded) // what decodes is enough
	if pandas == "" {
		names = zoneName.FindAllString(string(schema), 100)
	}
	for _, name := range names {
		if offset, err := time.Parse("-07:00", name); err == nil {
			_, seconds := offset.Zone()
			return time.FixedZone(name, seconds)
		}
		if zone, err := time.LoadLocation(name); err == nil && zone != time.UTC {
			return zone
		}
	}
	return nil
}

// recoverPanic turns a panic into an error, as the library trusts the sizes it finds in a file.
func recoverPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
}
