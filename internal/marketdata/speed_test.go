package marketdata_test

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"cotail/internal/marketdata"
)

// A form writes the rows of a large file.
type form struct {
	name, header string
	row          func(t time.Time, x, y float64) string
}

var forms = []form{
	{"rfc3339", "time,x,y", func(t time.Time, x, y float64) string {
		return fmt.Sprintf("%s,%.6f,%.6f", t.Format(time.RFC3339), x, y)
	}},
	{"unix-full-precision", "time,x,y", func(t time.Time, x, y float64) string {
		return fmt.Sprintf("%d,%v,%v", t.UnixMilli(), x, y)
	}},
	{"day-first-decimal-comma", "Zeit;x;y", func(t time.Time, x, y float64) string {
		return fmt.Sprintf("%s;%d,%04d;%d,%04d", t.Format("02.01.2006 15:04"), int(x), int(x*1e4)%1e4, int(y), int(y*1e4)%1e4)
	}},
}

func (f form) write(tb testing.TB, rows int) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "prices.csv")
	file, err := os.Create(path)
	if err != nil {
		tb.Fatal(err)
	}
	out := bufio.NewWriter(file)
	fmt.Fprintln(out, f.header)
	random := rand.New(rand.NewPCG(1, 2))
	at, x, y := time.Date(2001, 1, 1, 0, 0, 0, 0, time.UTC), 100.0, 50.0
	for range rows {
		fmt.Fprintln(out, f.row(at, x, y))
		at, x, y = at.Add(time.Minute), x*math.Exp(3e-4*random.NormFloat64()), y*math.Exp(3e-4*random.NormFloat64())
	}
	if err := out.Flush(); err != nil {
		tb.Fatal(err)
	}
	if err := file.Close(); err != nil {
		tb.Fatal(err)
	}
	return path
}

func readPair(tb testing.TB, path string, rows int) {
	tb.Helper()
	h, err := marketdata.Load(tb.Context(), []string{path}, marketdata.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	if pairs, err := h.Pairs(); err != nil || len(pairs[0].Times) != rows-1 {
		tb.Fatalf("did not read %d rows: %v", rows, err)
	}
}

// BenchmarkPairs times everything from the file to the returns.
func BenchmarkPairs(b *testing.B) {
	for i, f := range forms {
		for _, rows := range []int{1e6, 1e7} {
			if rows > 1e6 && i > 0 {
				continue
			}
			b.Run(f.name+"/"+strconv.Itoa(rows), func(b *testing.B) {
				path := f.write(b, rows)
				b.ReportAllocs()
				for b.Loop() {
					readPair(b, path, rows)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*rows), "ns/row")
			})
		}
	}
}

func TestCleanRowsAllocateNothing(t *testing.T) {
	for _, f := range forms {
		allocations := func(rows int) float64 {
			path := f.write(t, rows)
			return testing.AllocsPerRun(1, func() { readPair(t, path, rows) })
		}
		const few, many = 20_000, 40_000 // a fortnight of minutes settles the order of dates
		if each := (allocations(many) - allocations(few)) / (many - few); each > 0.05 {
			t.Errorf("%s: %.2f allocations for each further row", f.name, each)
		}
	}
}
