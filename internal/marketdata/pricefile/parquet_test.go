package pricefile

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
)

// TestParquetWriters reads the table of plain.csv as pandas, pyarrow, polars and
// DuckDB write it. The name of each file says what is special in it.
func TestParquetWriters(t *testing.T) {
	read := func(path string) []*Series {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		tables, err := Read(t.Context(), path, bytes.NewReader(content), Format{}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return tables[0].Series
	}
	want := read("testdata/parquet/plain.csv")
	paths, _ := filepath.Glob("testdata/parquet/*.parquet")
	if len(paths) == 0 {
		t.Fatal("no files")
	}
	for _, path := range paths {
		same := slices.EqualFunc(read(path), want, func(a, b *Series) bool {
			near := func(x, y float64) bool { return math.Abs(x/y-1) < 1e-15 }
			return a.Name == b.Name && a.Daily && a.Err == nil && slices.Equal(a.Times, b.Times) && slices.EqualFunc(a.Values, b.Values, near)
		})
		if !same {
			t.Errorf("%s is not read as the CSV is", path)
		}
	}
}

type parquetRow struct {
	Time   *int64   `parquet:"time,optional,timestamp(microsecond)"`
	Symbol *string  `parquet:"symbol,optional,dict"`
	Price  *float64 `parquet:"price,optional"`
}

func writeParquet(t *testing.T, rows []parquetRow) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := parquet.Write(&file, rows, parquet.MaxRowsPerRowGroup(7000), parquet.PageBufferSize(4096)); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func parquetMinutes(n int) []parquetRow {
	rows := make([]parquetRow, n)
	for i := range rows {
		at := time.Date(2024, 2, 1, 0, i/2, 0, 0, time.UTC).UnixMicro()
		rows[i] = parquetRow{&at, new([]string{"gold", "oil"}[i%2]), new(1000.5 + float64(i))}
	}
	return rows
}

func TestParquetBeyondTheSample(t *testing.T) {
	rows := parquetMinutes(20_000)
	rows[15_000].Price = nil
	rows[15_001] = parquetRow{}
	expect(t, outcome(t, writeParquet(t, rows)),
		"gold=price: 9999 prices, 1000.5 on 2024-02-01T00:00:00Z to 20998.5 on 2024-02-07T22:39:00Z",
		"oil=price: 9999 prices, 1001.5 on 2024-02-01T00:00:00Z to 20999.5 on 2024-02-07T22:39:00Z")

	rows[15_001].Price = new(1.5)
	expect(t, outcome(t, writeParquet(t, rows)), "error: f line 15003: the row has a value but no time; add the time or delete the row")
}

func TestDamagedParquet(t *testing.T) {
	whole := writeParquet(t, parquetMinutes(20))
	if got := outcome(t, whole[:len(whole)/2]); !strings.HasPrefix(got[0], "error: f: the file is damaged or cut short") {
		t.Errorf("half a file gives %q", got)
	}
	// No damage may panic, or pass for other prices: each page has a checksum.
	want, random := outcome(t, whole), rand.New(rand.NewPCG(1, 2))
	for range 100 {
		damaged := slices.Clone(whole)
		at := random.IntN(len(damaged))
		damaged[at] ^= 1 << random.IntN(8)
		got := outcome(t, damaged)
		if at < len(whole)/3 && !slices.Equal(got, want) && !strings.HasPrefix(got[0], "error: f") {
			t.Errorf("damage at byte %d gives %q", at, got)
		}
	}
}
