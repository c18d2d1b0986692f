package table

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// read returns each row as its line number and cells.
func read(ctx context.Context, file string, separator Separator) ([]string, error) {
	f, err := Open(ctx, strings.NewReader(file))
	if err != nil {
		return nil, err
	}
	source, err := f.Source(ctx, "", Encoding{Score: func(string) int { return 0 }})
	if err != nil {
		return nil, err
	}
	var all []string
	rows := source.Rows(separator)
	for rows.Next() {
		all = append(all, fmt.Sprintf("%d:%s", rows.Line, strings.Join(rows.Cells, "|")))
	}
	return all, rows.Err()
}

func TestRows(t *testing.T) {
	for name, c := range map[string]struct {
		text      string
		separator Separator
		want      []string
	}{
		"line ends":      {"a,b\r\nc\rd\n\n , \ne", ",", []string{"1:a|b", "2:c", "3:d", "6:e"}},
		"quotes":         {`"a,b", "c ""d""" ,="7",`, ",", []string{`1:a,b|c "d"|7|`}},
		"quoted lines":   {"\"a\nb\",c\nd", ",", []string{"1:a\nb|c", "3:d"}},
		"a stray quote":  {"\"a,1\nb,2\n\"c\",3", ",", []string{`1:"a|1`, "2:b|2", "3:c|3"}},
		"blanks":         {"  a \t \"b c\"  d ", Spaces, []string{"1:a|b c|d"}},
		"gaps":           {" a b   c d", Gaps, []string{"1:a b|c d"}},
		"marks":          {"\ufeffa\n\ufeffb\n\x1a", ",", []string{"1:a", "2:b"}},
		"UTF-16, no BOM": {"a\x00,\x00\xe9\x00", ",", []string{"1:a|é"}},
		"a code page":    {"caf\xe9,\x80 5", ",", []string{"1:café|€ 5"}},
	} {
		got, err := read(t.Context(), c.text, c.separator)
		if diff := cmp.Diff(c.want, got); diff != "" || err != nil {
			t.Errorf("%s: error %v, (-want +got):\n%s", name, err, diff)
		}
	}
}

func TestRowsAcrossChunks(t *testing.T) {
	const row = "\"a\r\nb\",c\r\n"
	for pad := range len(row) { // so that a chunk ends at each place in a row
		n := chunkBytes/len(row) + 10
		got, err := read(t.Context(), strings.Repeat(" ", pad)+strings.Repeat(row, n), ",")
		if err != nil || len(got) != n || got[n-1] != fmt.Sprintf("%d:a\nb|c", 2*n-1) {
			t.Fatalf("pad %d: %d rows of %d, error %v", pad, len(got), n, err)
		}
	}
}

func zipped(t *testing.T, text string) string {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte(text)); err != nil || w.Close() != nil {
		t.Fatal("cannot pack", err)
	}
	return packed.String()
}

func TestRefusals(t *testing.T) {
	whole := zipped(t, strings.Repeat("2024-03-14,1.5\n", 100))
	for want, file := range map[string]string{
		"line 2 is longer than the limit of 1 MiB":        "a\n" + strings.Repeat("x", MaxLineBytes+1),
		"line 1 has more than the limit of 16384 columns": strings.Repeat("x,", MaxColumns),
		"unpacks to more than 16 MiB":                     zipped(t, strings.Repeat(strings.Repeat(" ", 999)+"\n", 17_000)),
		"damaged or cut short":                            whole[:len(whole)-10],
		"archive or workbook is damaged":                  "PK\x03\x04 and no more",
		"an old .xls":                                     "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
		"not utf-8 text":                                  "\x7fELF\x02\x01\x01",
		"the file is empty":                               "",
	} {
		if _, err := read(t.Context(), file, ","); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error = %v, want one with %q", err, want)
		}
	}
}

func TestReadingStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := read(ctx, "a,b\n", ","); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v, want context.Canceled", err)
	}
}
