package replay

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
)

// A table aligns rows of text in columns.
type table struct{ w *tabwriter.Writer }

func newTable(w io.Writer, headings ...string) table {
	t := table{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)}
	t.row(headings...)
	return t
}

func (t table) row(cells ...string) {
	fmt.Fprintln(t.w, strings.TrimRight(strings.Join(cells, "\t"), "\t"))
}

// flush ignores a write error: the caller's buffered writer reports it.
func (t table) flush() { _ = t.w.Flush() }
