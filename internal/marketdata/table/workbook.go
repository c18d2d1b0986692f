package table

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"slices"

	"github.com/xuri/excelize/v2"
)

// MaxWorkbookBytes limits a workbook's unpacked size, as much of it is held in memory.
const MaxWorkbookBytes = 1 << 30

type workbook struct {
	*excelize.File
	limit int64
}

func isWorkbook(archive *zip.Reader) bool {
	return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == "[Content_Types].xml" })
}

func openWorkbook(r io.Reader, archive *zip.Reader, packed int64) (book *workbook, err error) {
	defer recoverPanic(&err)
	limit := unpackedLimit(packed, MaxWorkbookBytes)
	left := uint64(limit)
	for _, part := range archive.File {
		if part.UncompressedSize64 > left {
			return nil, tooLarge(limit)
		}
		left -= part.UncompressedSize64
	}
	file, err := excelize.OpenReader(r, excelize.Options{UnzipSizeLimit: limit})
	if err != nil {
		return nil, damaged(err)
	}
	return &workbook{file, limit}, nil
}

// source writes a sheet out as tab-separated text. Cells keep their stored
// values, so that no display format rounds a price or reorders a date.
func (w *workbook) source(ctx context.Context, sheet string) (source *Source, err error) {
	defer recoverPanic(&err)
	properties, err := w.GetWorkbookProps()
	if err != nil {
		return nil, damaged(err)
	}
	rows, err := w.Rows(sheet)
	if err != nil {
		return nil, damaged(err)
	}
	defer rows.Close() //nolint:errcheck // It was only read.
	var text bytes.Buffer
	out := csv.NewWriter(&text)
	out.Comma = '\t'
	for rows.Next() && ctx.Err() == nil {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, damaged(err)
		}
		if int64(text.Len()) > w.limit {
			return nil, tooLarge(w.limit)
		}
		_ = out.Write(cells) // a bytes.Buffer does not fail
	}
	if err := rows.Error(); err != nil {
		return nil, damaged(err)
	}
	out.Flush()
	return &Source{
		Packing:   "xlsx",
		Sheet:     sheet,
		Epoch1904: properties.Date1904 != nil && *properties.Date1904,
		Size:      int64(text.Len()),
		open:      func() (io.Reader, error) { return bytes.NewReader(text.Bytes()), nil },
	}, ctx.Err()
}

// recoverPanic turns a panic into an error, as excelize trusts the indexes it finds in a file.
func recoverPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(fmt.Errorf("%v", cause))
	}
}
