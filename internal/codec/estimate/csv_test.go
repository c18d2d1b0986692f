package estimate_test

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"testing"

	"cotail/estimators"
	"cotail/internal/codec/estimate"
)

func TestARowMatchesTheHeader(t *testing.T) {
	reading := estimators.Reading{Pair: "a/b"}
	reading.TDC, reading.MES = 0.25, math.NaN()
	text := estimate.AppendCSV(estimate.AppendCSVHeader(nil), &reading)
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil || len(rows) != 2 {
		t.Fatalf("got %q, %v", rows, err)
	}
	for column, want := range map[string]string{"pair": "a/b", "tdc": "0.25", "mes": ""} {
		if got := rows[1][slices.Index(rows[0], column)]; got != want {
			t.Errorf("%s is %q, want %q", column, got, want)
		}
	}
}

func TestCellsStayText(t *testing.T) {
	const afterSpace = " @a"
	for text, want := range map[string]string{
		"spy": "spy", "": "", "=1+1": "'=1+1", afterSpace: "' @a", "a;b": `"a;b"`, `a"b`: `"a""b"`,
	} {
		if got := string(estimate.AppendCell(nil, text)); got != want {
			t.Errorf("%q became %s, want %s", text, got, want)
		}
	}
}
