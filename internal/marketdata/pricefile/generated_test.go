package pricefile

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/htmlindex"
)

func expect(t *testing.T, got []string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// minutes writes a row for each of n minutes from the start of 1 February 2024.
func minutes(n int, row func(t time.Time, i int) string) []byte {
	var text []byte
	for i := range n {
		text = append(text, row(time.Date(2024, 2, 1, 0, i, 0, 0, time.UTC), i)+"\n"...)
	}
	return text
}

func TestRowsBeyondTheSampleDecide(t *testing.T) {
	t.Run("the order of dates", func(t *testing.T) {
		file := minutes(12*1440+1, func(t time.Time, _ int) string { return t.Format("01/02/2006 15:04") + ",1.5" })
		expect(t, outcome(t, file), "column 2: 17281 prices, 1.5 on 2024-02-01T00:00:00Z to 1.5 on 2024-02-13T00:00:00Z")
	})
	t.Run("a sample on which the orders agree", func(t *testing.T) {
		file := minutes(13*1440, func(t time.Time, _ int) string { return t.AddDate(0, 0, 1).Format("01/02/2006 15:04") + ",1.5" })
		expect(t, outcome(t, file), "column 2: 18720 prices, 1.5 on 2024-02-02T00:00:00Z to 1.5 on 2024-02-14T23:59:00Z")
	})
	t.Run("the decimal mark", func(t *testing.T) {
		file := minutes(sampleRows+1, func(t time.Time, i int) string {
			return t.Format(time.DateTime) + map[bool]string{false: `,"1.002"`, true: `,"999,5"`}[i == sampleRows]
		})
		expect(t, outcome(t, file), "column 2: 1001 prices, 1002 on 2024-02-01T00:00:00Z to 999.5 on 2024-02-01T16:40:00Z")
	})
	t.Run("a second symbol", func(t *testing.T) {
		row := func(symbol string) func(time.Time, int) string {
			return func(t time.Time, _ int) string { return fmt.Sprintf("%s,%d,%d.5", symbol, t.Unix(), len(symbol)) }
		}
		expect(t, outcome(t, slices.Concat(minutes(sampleRows+1, row("gold")), minutes(200, row("oil")))),
			"gold=column 3: 1001 prices, 4.5 on 2024-02-01T00:00:00Z to 4.5 on 2024-02-01T16:40:00Z",
			"oil=column 3: 200 prices, 3.5 on 2024-02-01T00:00:00Z to 3.5 on 2024-02-01T03:19:00Z")
	})
	t.Run("a series that starts late", func(t *testing.T) {
		file := minutes(sampleRows+2, func(t time.Time, i int) string {
			return t.Format(time.DateTime) + map[bool]string{false: ",1.5,", true: ",1.5,2.5"}[i >= sampleRows]
		})
		expect(t, outcome(t, append([]byte("time,old,young\n"), file...))[1:],
			"young: 2 prices, 2.5 on 2024-02-01T16:40:00Z to 2.5 on 2024-02-01T16:41:00Z")
	})
}

func TestShortRowsCannotFillMemory(t *testing.T) {
	header := []byte("time")
	for i := range 16_000 {
		header = fmt.Appendf(header, ",s%d", i)
	}
	rows := minutes(4000, func(t time.Time, _ int) string { return t.Format(time.DateTime) + ",1.5" })
	if got := outcome(t, slices.Concat(header, []byte("\n"), rows), "column=s0"); !strings.Contains(got[0], "short rows leave out more than") {
		t.Errorf("got %s", got[0])
	}
}

func TestCodePageIsChosenByTheLabels(t *testing.T) {
	for page, header := range map[string]string{
		"windows-1250": "Data;Otwarcie;Zamknięcie",
		"windows-1251": "Дата;Открытие;Закрытие",
		"shift_jis":    "日付;始値;終値",
		"gbk":          "日期;开盘;收盘",
		"euc-kr":       "날짜;시가;종가",
	} {
		encoding, _ := htmlindex.Get(page)
		file, err := encoding.NewEncoder().Bytes([]byte(header + "\n2024-03-14;1.5;2.5\n"))
		if err != nil {
			t.Fatal(err)
		}
		expect(t, outcome(t, file), strings.Split(header, ";")[2]+": 1 prices, 2.5 on 2024-03-14 to 2.5 on 2024-03-14")
	}
}

func TestWorkbook(t *testing.T) {
	book := excelize.NewFile()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	check(book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)}))
	check(book.SetCellValue("Sheet1", "A1", "Notes on these prices"))
	for sheet, price := range []float64{2162.125, 81.25} {
		name := []string{"Gold", "Oil"}[sheet]
		_, err := book.NewSheet(name)
		check(err)
		check(book.SetSheetRow(name, "B2", &[]any{"Date", "Close"}))
		check(book.SetSheetRow(name, "B3", &[]any{time.Date(2024, 3, 4, 0, 0, 0, 0, time.UTC), price}))
	}
	file, err := book.WriteToBuffer()
	check(err)

	gold, oil := "Close: 1 prices, 2162.125 on 2024-03-04 to 2162.125 on 2024-03-04", "Close: 1 prices, 81.25 on 2024-03-04 to 81.25 on 2024-03-04"
	expect(t, outcome(t, file.Bytes()),
		"warning: f[Gold]: only this sheet was read, though prices are also in Oil; choose with --sheet, once for each", gold)
	check(book.SetSheetCol("Sheet1", "B2", &[]any{1.5, 2.5, 3.5}))
	withFigures, err := book.WriteToBuffer()
	check(err)
	tables, err := Read(t.Context(), "f", bytes.NewReader(withFigures.Bytes()), Format{AllowUntimed: true}, nil)
	if check(err); tables[0].Sheet != "Gold" {
		t.Errorf("the figures on %s are taken for a sample", tables[0].Sheet)
	}
	expect(t, outcome(t, file.Bytes(), "sheet=oil", "sheet=Gold"), oil, gold)
	expect(t, outcome(t, file.Bytes(), "sheet=Tin"), `error: --sheet: f has no sheet "Tin", only Sheet1, Gold, Oil`)
}

func TestZip(t *testing.T) {
	archive := func(names ...string) []byte {
		var packed bytes.Buffer
		w := zip.NewWriter(&packed)
		for _, name := range names {
			member, err := w.Create(name)
			if err != nil {
				t.Fatal(err)
			}
			fmt.Fprint(member, "date,p\n2024-03-14,1.5\n")
		}
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
		return packed.Bytes()
	}
	expect(t, outcome(t, archive("a.csv", "__MACOSX/._a.csv")), "p: 1 prices, 1.5 on 2024-03-14 to 1.5 on 2024-03-14")
	expect(t, outcome(t, archive("a.csv", "b.csv")), "error: f: the archive holds 2 files and is no .xlsx workbook; unpack it, or save it as CSV")
}

// FuzzRead checks that any bytes give sound series or an error of one line.
func FuzzRead(f *testing.F) {
	for _, c := range cases(f) {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		tables, err := Read(t.Context(), "f", bytes.NewReader(file), Format{}, nil)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "f") || strings.ContainsAny(err.Error(), "\n\r\x1b") {
				t.Fatalf("the error is not one line that names the file: %q", err)
			}
			return
		}
		for _, s := range tables[0].Series {
			if len(s.Times) == 0 || len(s.Times) != len(s.Values) {
				t.Fatalf("%d times and %d values", len(s.Times), len(s.Values))
			}
			for i, v := range s.Values {
				if math.IsNaN(v) || math.IsInf(v, 0) || i > 0 && s.Times[i] < s.Times[i-1] {
					t.Fatalf("row %d has %v at %d", i, v, s.Times[i])
				}
			}
		}
	})
}

func TestDownloadThatBrokeOff(t *testing.T) {
	expect(t, outcome(t, []byte("Date,Close,Volume\n2024-03-14,10.5,900\n2024-03-15,1"))[:1],
		"warning: f line 3: the last row is short and has no line end; the file may be cut off")
}
