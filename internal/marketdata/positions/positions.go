// Package positions reads what a book holds: from a table as people save it, and
// from the records of a topic.
package positions

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"cotail/internal/engine/book"
	"cotail/internal/marketdata/label"
	"cotail/internal/marketdata/table"
)

// maxFileBytes is room for some hundred thousand positions.
const maxFileBytes = 32 << 20

// A File is the positions of one book, as a file lists them.
type File struct {
	Positions []book.Position // in the file's order; a symbol may repeat
	Notes     []string        // what was guessed or left out
}

// ReadFile reads a table of symbol and either value or quantity. If it has a
// column that names several books, only the rows of the named one are taken.
func ReadFile(ctx context.Context, path, bookName string) (File, error) {
	file, err := readFile(ctx, path, bookName)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("cannot read the positions: %w", failure.Err)
	}
	if err != nil {
		return File{}, fmt.Errorf("%s: %w", path, err)
	}
	for i, note := range file.Notes {
		file.Notes[i] = path + ": " + note
	}
	return file, nil
}

func readFile(ctx context.Context, path, bookName string) (File, error) {
	f, err := os.Open(path)
	if err != nil {
		return File{}, err
	}
	defer f.Close() //nolint:errcheck // It was only read.
	data, err := io.ReadAll(io.LimitReader(f, maxFileBytes+1))
	switch {
	case err != nil:
		return File{}, err
	case len(data) > maxFileBytes:
		return File{}, fmt.Errorf("a file of positions may be at most %d MiB", maxFileBytes>>20)
	}
	return Read(ctx, data, bookName)
}

// Read is [ReadFile] for the content of a file.
func Read(ctx context.Context, data []byte, bookName string) (File, error) {
	file, err := table.Open(ctx, bytes.NewReader(data))
	if err != nil {
		return File{}, err
	}
	defer file.Close() //nolint:errcheck // It was only read.

	var found []*sheet
	var missing error
	for _, name := range file.Sheets() {
		source, err := file.Source(ctx, name, table.Encoding{Score: label.CountKnownWords})
		if err != nil {
			return File{}, err
		}
		s, err := findTable(source)
		if err == nil {
			found = append(found, s)
		} else if missing == nil {
			missing = err
		}
	}
	if len(found) == 0 {
		return File{}, missing
	}
	named := slices.IndexFunc(found, func(s *sheet) bool { return s.name == bookName })
	s := found[max(named, 0)]
	if named < 0 && len(found) > 1 {
		s.notef("several sheets hold positions; only the first, %q, is read", s.name)
	}
	positions, err := s.positions(bookName)
	return File{positions, s.notes}, err
}
