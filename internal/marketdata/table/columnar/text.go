package columnar

import (
	"bytes"
	"encoding/csv"
	"io"
	"regexp"
)

// Text returns the file as tab-separated text under a header. Rows are decoded
// as they are asked for, so that its top is cheap to read.
func (f *File) Text() io.Reader {
	t := &textReader{file: f, vectors: make([]Vector, len(f.Columns)), cells: make([]string, len(f.Columns))}
	t.out = csv.NewWriter(&t.pending)
	t.out.Comma = '\t'
	_ = t.out.WriteAll(f.header()) // a bytes.Buffer does not fail
	return t
}

// tuple is how pandas names a column that has two levels of labels.
var tuple = regexp.MustCompile(`^\('(.*)', '(.*)'\)$`)

// header returns a line for each level of labels, as pandas writes to CSV.
func (f *File) header() [][]string {
	upper, lower := make([]string, len(f.Columns)), make([]string, len(f.Columns))
	lines := [][]string{upper}
	for i, c := range f.Columns {
		switch match := tuple.FindStringSubmatch(c.Name); {
		case match != nil:
			upper[i], lower[i] = match[1], match[2]
			lines = [][]string{upper, lower}
		case !unnamedIndex.MatchString(c.Name):
			upper[i] = c.Name
		case c.Type != Text:
			upper[i] = "time"
		}
	}
	return lines
}

type textReader struct {
	file    *File
	vectors []Vector
	decoded int // rows that all the vectors have
	row     int // the next to write
	cells   []string
	out     *csv.Writer
	pending bytes.Buffer
}

func (t *textReader) Read(p []byte) (int, error) {
	for t.pending.Len() < len(p) && t.row < t.file.Rows {
		if t.row == t.decoded {
			if err := t.decodeMore(); err != nil {
				return 0, err
			}
		}
		for i := range t.cells {
			t.cells[i] = t.file.Columns[i].Cell(t.vectors[i], t.row)
		}
		_ = t.out.Write(t.cells) // a bytes.Buffer does not fail
		t.out.Flush()
		t.row++
	}
	return t.pending.Read(p)
}

func (t *textReader) decodeMore() (err error) {
	const firstRows, growth = 8192, 16
	t.decoded = min(max(firstRows, growth*t.decoded), t.file.Rows)
	for i := 0; i < len(t.vectors) && err == nil; i++ {
		t.vectors[i], err = t.file.Read(i, t.decoded)
	}
	return err
}
