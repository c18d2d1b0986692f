package marketdata_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cotail/internal/marketdata"
	"cotail/internal/marketdata/returns"
)

// gridRows returns the warnings, and then each row with the ratio of prices that a return stands for.
func gridRows(t *testing.T, text string, options marketdata.Options) (lines []string) {
	t.Helper()
	options.Warn = func(message string) { lines = append(lines, message) }
	h, err := marketdata.Load(t.Context(), files(t, "wide.csv", text), options)
	if err != nil {
		t.Fatal(err)
	}
	pairs, err := h.Pairs()
	if err != nil {
		t.Fatal(err)
	}
	grid, err := h.Grid(pairs)
	if err != nil {
		t.Fatal(err)
	}
	describe := func(r returns.Return) string {
		if r.First {
			return fmt.Sprintf("%s %.4g first", r.Symbol, r.Price)
		}
		return fmt.Sprintf("%s %.4g ×%.4g", r.Symbol, r.Price, math.Exp(r.Log))
	}
	for row := range grid.Rows() {
		line := describe(row.X)
		for _, m := range row.Members {
			line += ", " + describe(m.Return)
			if !m.First && m.X != row.X.Log {
				line += fmt.Sprintf(" against ×%.4g", math.Exp(m.X))
			}
		}
		lines = append(lines, line)
	}
	return lines
}

func TestAGridHasTheRowsOfLivePrices(t *testing.T) {
	got := gridRows(t, "date,X,LATE,GAP|2024-01-15,100,,50|2024-01-16,110,20,55|2024-01-17,121,22,|2024-01-18,110,21,60", marketdata.Options{})
	want := []string{
		"X 100 first, GAP 50 first",
		"X 110 ×1.1, GAP 55 ×1.1, LATE 20 first",
		"X 121 ×1.1, LATE 22 ×1.1",
		"X 110 ×0.9091, GAP 60 ×1.091 against ×1, LATE 21 ×0.9545",
	}
	if diff := cmp.Diff(want, got[max(len(got)-len(want), 0):]); diff != "" {
		t.Error(diff)
	}
}

func TestAGridWarnsOfAMemberThatSeldomHasAPrice(t *testing.T) {
	text := "date,X,THIN"
	for day := 13; day < 27; day++ {
		text += fmt.Sprintf("|2024-01-%d,%d,", day, 100+day%4)
		if day%3 == 0 {
			text += fmt.Sprint(50 + day)
		}
	}
	if got := strings.Join(gridRows(t, text, marketdata.Options{}), "\n"); !strings.Contains(got, "THIN has a price on only 43% of the ticks of X") {
		t.Error(got)
	}
}
