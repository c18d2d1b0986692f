package positions_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"cotail/internal/engine/book"
	"cotail/internal/marketdata/positions"
)

func describe(list ...book.Position) string {
	var words []string
	for _, p := range list {
		word := fmt.Sprintf("%s=%.10g", p.Symbol, p.Value)
		if p.Quantity != 0 {
			word = fmt.Sprintf("%s×%.10g", p.Symbol, p.Quantity)
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

// read takes a text in which / ends a line.
func read(t *testing.T, text string) (positions.File, error) {
	t.Helper()
	return positions.Read(t.Context(), []byte(strings.ReplaceAll(text, " / ", "\r\n")), "desk")
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for _, c := range []struct{ text, want, note string }{
		{"symbol,value / A,1e6 / B,-2.5", "A=1000000 B=-2.5", ""},
		{"\ufeffQty\tTicker / 1200\tA / -3\tBRK B", "A×1200 BRK B×-3", ""},
		{"Holdings at 2 March /  / Symbol,Name,Market Value (USD) / A,\"Acme, Inc.\",\"$1,250,000\" / B,Bolt,\"($300.50)\"", "A=1250000 B=-300.5", ""},
		{"Symbol;Stückzahl;Kurs / A;1.500;12,50 / B;-20;7,25", "A×1500 B×-20", ""},
		{"symbol;value / A;1.250.000 / B;250,5", "A=1250000 B=250.5", ""},
		{"symbol\tvalue / A\t250,000", "A=250000", "read as a thousands separator"},
		{"| symbol | value | / |---|---| / | A | 1.5M |", "A=1500000", ""},
		{"```csv / symbol value / A 7 / # sold: / ```", "A=7", ""},
		{"symbol,side,value / A,Long,5 / B,SHORT,6 / C,short,-7", "A=5 B=-6 C=-7", ""},
		{"symbol,quantity,value / A,-10,500 / B,3,", "A=-500 B×3", "the values are used"},
		{"symbol,value / A,1 / SUM,2 / Total,3", "A=1 SUM=2", "line 4 is a total"},
		{"symbol,value / A,1 / Exported on 2 March", "A=1", "is no position"},
		{"symbol,value / A,1 / symbol,value / A,2", "A=1 A=2", `are added up: ["A"]`},
		{"book,symbol,value,currency / Desk,A,1,usd / other,B,2,EUR / desk,C,3,USD", "A=1 C=3", ""},
		{"symbol,value / NA,1 / 7203,2", "NA=1 7203=2", ""},
		{"symbol,value", "", ""},
	} {
		file, err := read(t, c.text)
		notes := strings.Join(file.Notes, "\n")
		if got := describe(file.Positions...); err != nil || got != c.want || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%q: got %q, %q, %v; want %q, %q", c.text, got, notes, err, c.want, c.note)
		}
	}
}

func TestWhatCouldBeMisreadIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"A,100 / B,200":                                         "there is no header",
		"symbol,weight / A,0.5":                                 "none is value or quantity",
		"symbol,amount / A,100":                                 "none is value or quantity",
		"symbol,value / A,50%":                                  "line 2: \"50%\" is a share of the book",
		"symbol,value / A,1,000,000":                            "line 2: it has 4 cells",
		"symbol,value / A,1 / B,":                               `line 3: "B" has no amount`,
		"symbol,value / A,1 / B 2":                              `line 3: "B 2" has no amount`,
		"symbol,value / A,1 / ,1":                               "line 3: \"1\" has no symbol",
		"symbol,value / A,lots":                                 "is not a number",
		"symbol,value / A,1e99":                                 "at most 1e+24",
		"symbol;quantity / A;1.500":                             "is ambiguous",
		"symbol,value / A,$5 / B,€6":                            "several currencies",
		"symbol,value,ccy / A,5,USD / B,6,JPY":                  "several currencies, JPY and USD",
		"symbol,value (USD),value (EUR) / A,5,4":                "mean the same",
		"symbol,side,value / A,long,-5":                         "the amount is negative",
		"symbol,side,value / A,flat,5":                          "write long or short",
		"date,symbol,value / 2026-03-02,A,5 / 2026-03-03,A,6":   "at different dates",
		"book,symbol,value / rates,A,5 / credit,B,6":            `no row is of the book "desk"`,
		"book,symbol,value / desk,A,5 / credit,B,6 / ,C,7 / ,,": "line 4: the book is missing",
	} {
		if _, err := read(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestAWorkbookGivesTheSheetOfTheBook(t *testing.T) {
	workbook, path := excelize.NewFile(), filepath.Join(t.TempDir(), "positions.xlsx")
	for sheet, quantity := range map[string]float64{"Sheet1": 1, "desk": 1.125} {
		_, _ = workbook.NewSheet(sheet)
		_ = workbook.SetSheetRow(sheet, "B2", &[]any{"Symbol", "Shares"})
		_ = workbook.SetSheetRow(sheet, "B3", &[]any{"A", quantity})
	}
	if err := workbook.SaveAs(path); err != nil {
		t.Fatal(err)
	}
	if file, err := positions.ReadFile(t.Context(), path, "desk"); err != nil || describe(file.Positions...) != "A×1.125" {
		t.Errorf("got %+v, %v", file, err)
	}
	if file, _ := positions.ReadFile(t.Context(), path, "other"); len(file.Notes) != 1 || !strings.HasPrefix(file.Notes[0], path+": several sheets") {
		t.Errorf("got %+v", file)
	}
	if _, err := positions.ReadFile(t.Context(), path+".gone", "desk"); err == nil || !strings.Contains(err.Error(), "cannot read the positions") {
		t.Errorf("a missing file gives %v", err)
	}
}
