package table

import (
	"context"
	"fmt"
	"io"

	"cotail/internal/marketdata/table/columnar"
)

// MaxParquetCells limits rows times columns in a Parquet file, whose size says little of them.
const MaxParquetCells = 1_000_000_000

func openParquet(ctx context.Context, in Input) (*Source, error) {
	// Even a column of one value takes a few bytes for each page of rows.
	const rowsPerByte = 1000
	file, err := columnar.Open(ctx, in, in.Size())
	switch {
	case err != nil:
		return nil, damaged(err)
	case len(file.Columns) > MaxColumns:
		return nil, fmt.Errorf("it has more than the limit of %d columns; split the file", MaxColumns)
	case file.Rows > MaxParquetCells/max(1, len(file.Columns)) || int64(file.Rows) > rowsPerByte*in.Size():
		return nil, fmt.Errorf("its %d rows of %d columns are beyond the limit for a file of its size; split it", file.Rows, len(file.Columns))
	}
	open := func() (io.Reader, error) { return &boundedReader{ctx: ctx, r: file.Text(), limit: MaxBytes}, nil }
	return &Source{Packing: "parquet", Columns: file, open: open}, nil
}
