// Package table turns a file into rows of text cells, whatever its packing,
// encoding and separator. It knows nothing of what the cells mean.
package table

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"

	"cotail/internal/marketdata/table/columnar"
)

// Limits on what is read. They are far above any real price file, and make a
// wrong or hostile one fail early.
const (
	MaxLineBytes = 1 << 20
	MaxColumns   = 16_384
	MaxBytes     = 4 << 30 // of text, unpacked
	// MaxInflation bounds unpacked size over packed size. Prices pack 3 to 30 times.
	MaxInflation = 200
	// inflationGrace is the unpacked size up to which MaxInflation is waived.
	inflationGrace = 16 << 20
)

// ErrEmpty says that a file has no bytes.
var ErrEmpty = errors.New("the file is empty")

// Input is a file that can be read more than once.
type Input interface {
	io.ReaderAt
	Size() int64
}

// Source is the text of a file, or of one sheet of a workbook.
type Source struct {
	Packing   string // "gzip", "zip", "xlsx", "parquet" or ""
	Encoding  string
	Guessed   bool // the encoding is a code page, which no file proves
	Sheet     string
	Epoch1904 bool  // the workbook counts days from 1904
	Size      int64 // of the text in bytes, or 0 if unknown
	// Columns is set for a Parquet file, whose text is only a view of them.
	Columns *columnar.File

	open func() (io.Reader, error)
}

// File is a text file, a Parquet file or a workbook.
type File struct {
	Member string // the name of a zip's only file

	text *Source
	book *workbook
}

// Open recognises a file by its content. Reading stops when ctx ends.
func Open(ctx context.Context, in Input) (*File, error) {
	if in.Size() == 0 {
		return nil, ErrEmpty
	}
	file := &File{}
	raw := func() io.Reader { return io.NewSectionReader(in, 0, in.Size()) }
	source := &Source{Size: in.Size(), open: func() (io.Reader, error) { return raw(), nil }}
	switch magic, _ := bufio.NewReader(raw()).Peek(4); {
	case bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		source = &Source{Packing: "gzip", open: func() (io.Reader, error) { return gzip.NewReader(raw()) }}
	case string(magic) == columnar.Magic:
		var err error
		file.text, err = openParquet(ctx, in)
		return file, err
	case string(magic) == zipMagic:
		archive, err := zip.NewReader(in, in.Size())
		if err != nil {
			return nil, fmt.Errorf("the archive or workbook is damaged; fetch it again (%w)", err)
		}
		if isWorkbook(archive) {
			book, err := openWorkbook(raw(), archive, in.Size())
			return &File{book: book}, err
		}
		member, err := onlyMember(archive)
		if err != nil {
			return nil, err
		}
		file.Member = member.Name
		source = &Source{Packing: "zip", open: func() (io.Reader, error) { return member.Open() }}
	}
	unbounded := source.open
	source.open = func() (io.Reader, error) {
		r, err := unbounded()
		if err != nil {
			return nil, damaged(err)
		}
		return &boundedReader{ctx: ctx, r: r, limit: unpackedLimit(in.Size(), MaxBytes)}, nil
	}
	file.text = source
	return file, nil
}

// Sheets names the sheets of a workbook. A text file has one, with no name.
func (f *File) Sheets() []string {
	if f.book == nil {
		return []string{""}
	}
	return f.book.GetSheetList()
}

// Source returns the text of one of the file's Sheets.
func (f *File) Source(ctx context.Context, sheet string, enc Encoding) (*Source, error) {
	if f.book != nil {
		return f.book.source(ctx, sheet)
	}
	if f.text.Columns != nil {
		return f.text, nil
	}
	return f.text.decoded(enc)
}

// Close removes a workbook's temporary files.
func (f *File) Close() error {
	if f.book == nil {
		return nil
	}
	return f.book.Close()
}

func unpackedLimit(packed, most int64) int64 {
	return min(most, max(inflationGrace, packed*MaxInflation))
}

func tooLarge(limit int64) error {
	return fmt.Errorf("it unpacks to more than %d MiB, the limit for a file of its kind and size; unpack or split it", limit>>20)
}

func damaged(err error) error {
	return fmt.Errorf("the file is damaged or cut short; fetch it again (%w)", err)
}

// boundedReader fails once its context ends or too much has come out of it.
type boundedReader struct {
	ctx         context.Context
	r           io.Reader
	read, limit int64
}

func (b *boundedReader) Read(p []byte) (int, error) {
	if err := b.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := b.r.Read(p)
	if b.read += int64(n); b.read > b.limit {
		return 0, tooLarge(b.limit)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}
