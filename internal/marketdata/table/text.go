package table

import (
	"errors"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Unicode returns the whole of a file that need not be a table: unpacked, and
// taken as UTF-8 unless it has a byte-order mark.
func (f *File) Unicode() (io.Reader, error) {
	if f.book != nil || f.text.Columns != nil {
		return nil, errors.New("a workbook or Parquet file is not text")
	}
	r, err := f.text.open()
	if err != nil {
		return nil, err
	}
	return transform.NewReader(r, unicode.BOMOverride(transform.Nop)), nil
}
