package marketdata_test

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"cotail/internal/marketdata"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/testkit/testenv"
)

// TestRealExports holds the reader, with no flag, to an independent reading of real vendors' files.
func TestRealExports(t *testing.T) {
	table, err := os.ReadFile(testenv.Shared(t, "data", "layouts", "expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	tsv := csv.NewReader(strings.NewReader(string(table)))
	tsv.Comma = '\t'
	rows, err := tsv.ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%d rows expected of the files, error %v", len(rows), err)
	}
	for _, row := range rows[1:] {
		file, name := row[0], row[1]
		t.Run(file, func(t *testing.T) {
			t.Parallel()
			h, err := marketdata.Load(t.Context(), []string{testenv.Shared(t, "data", "layouts", file)}, marketdata.Options{X: name})
			if err != nil {
				t.Fatal(err)
			}
			chosen, err := h.Chosen()
			if err != nil || name == "" && len(chosen) != 1 || chosen[0].Err != nil {
				t.Fatalf("%d series, error %v", len(chosen), err)
			}
			s := chosen[0]
			last := len(s.Times) - 1
			got := []string{string(s.Kind), strconv.Itoa(last + 1), pricefile.When(s.Times[0], true), pricefile.When(s.Times[last], true)}
			if got, want := strings.Join(got, " "), strings.Join(row[2:6], " "); got != want {
				t.Errorf("read %s, want %s", got, want)
			}
			for i, got := range []float64{s.Values[0], s.Values[last]} {
				if want, _ := strconv.ParseFloat(row[6+i], 64); math.Abs(got/want-1) > 1e-9 {
					t.Errorf("read the value %v, want %v", got, want)
				}
			}
		})
	}
}

func TestRealExportWithMorePricesThanDates(t *testing.T) {
	_, err := marketdata.Load(t.Context(), []string{testenv.Shared(t, "data", "layouts", "bloomberg_wide.csv")}, marketdata.Options{})
	if err == nil || !strings.Contains(err.Error(), "753 dates stand beside 780 rows of prices") {
		t.Errorf("error = %v, want one that gives both counts", err)
	}
}
