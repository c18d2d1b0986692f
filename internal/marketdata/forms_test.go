package marketdata_test

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"cotail/internal/marketdata"
)

// TestAnyFormGivesTheSameReturns writes a history in random combinations of
// forms. The returns must equal those computed here to the bit, and with them
// every estimate. The only error allowed is one about a true ambiguity.
func TestAnyFormGivesTheSameReturns(t *testing.T) {
	const cases = 160
	ambiguous := 0
	for seed := range uint64(cases) {
		w := newWriter(seed)
		paths := w.write(t)
		pairs, err := loadPairs(t, paths, marketdata.Options{})
		if w.ambiguous() {
			ambiguous++
			if err == nil || !strings.Contains(err.Error(), "ambiguous") || !strings.Contains(err.Error(), "--date-order") {
				t.Fatalf("seed %d: error = %v, want one about the order of dates\n%s", seed, err, w.shown)
			}
			order := map[bool]string{true: "dmy", false: "mdy"}[strings.HasPrefix(strings.TrimPrefix(w.layout, "0"), "2")]
			pairs, err = loadPairs(t, paths, marketdata.Options{Overrides: map[string][]string{"date-order": {order}}})
		}
		if err != nil || len(pairs) != 1 {
			t.Fatalf("seed %d: %d pairs, error %v\n%s", seed, len(pairs), err, w.shown)
		}
		got, want := pairs[0], w.pair()
		if got.Name != want.Name || got.Daily != want.Daily || !slices.Equal(got.Times, want.Times) ||
			!slices.Equal(got.X, want.X) || !slices.Equal(got.Y, want.Y) {
			t.Fatalf("seed %d:\n got %.200s\nwant %.200s\n%s", seed, fmt.Sprint(got), fmt.Sprint(want), w.shown)
		}
	}
	if ambiguous == 0 || ambiguous > cases/4 {
		t.Errorf("%d of %d cases were ambiguous", ambiguous, cases)
	}
}

func loadPairs(t *testing.T, paths []string, options marketdata.Options) ([]marketdata.Pair, error) {
	t.Helper()
	h, err := marketdata.Load(t.Context(), paths, options)
	if err != nil {
		return nil, err
	}
	return h.Pairs()
}

// writer is one history of two series, and one choice of each form.
type writer struct {
	*rand.Rand
	daily  bool
	times  []time.Time
	prices [2][]float64 // NaN where there is none

	layout, number, missing string
	zone                    *time.Location
	shown                   string // the top of the last file written
}

var names = [2]string{"gold", "oil"}

func pick[T any](w *writer, choices ...T) T { return choices[w.IntN(len(choices))] }

func (w *writer) maybe() bool { return w.IntN(3) == 0 }

func newWriter(seed uint64) *writer {
	w := &writer{Rand: rand.New(rand.NewPCG(seed, 5)), zone: time.UTC}
	w.daily = !w.maybe()
	at := time.Date(1995+w.IntN(28), time.Month(1+w.IntN(12)), 1+w.IntN(20), 0, 0, 0, 0, time.UTC)
	levels := [2]float64{pick(w, 8.0, 995, 42_000), pick(w, 70.0, 1900)}
	for i := range pick(w, 40, 90) {
		w.times = append(w.times, at)
		at = at.Add(map[bool]time.Duration{true: 24 * time.Hour, false: 37 * time.Minute}[w.daily])
		for s := range levels {
			levels[s] *= math.Exp(0.01 * w.NormFloat64())
			price := math.Round(100*levels[s]) / 100
			if i > 0 && w.IntN(15) == 0 {
				price = math.NaN()
			}
			w.prices[s] = append(w.prices[s], price)
		}
	}
	w.layout = pick(w, "2006-01-02", "2006/1/2", "02.01.2006", "2/1/2006", "01/02/2006", "1/2/2006", "2 Jan 2006", "Jan 02, 2006",
		"02-Jan-06", "Monday, January 2, 2006", "20060102", "s", "ms", "us", "ns", "excel")
	if len(w.layout) > len("excel") && (!w.daily || w.maybe()) {
		w.layout += pick(w, " 15:04", " 15:04:05.000", " 3:04:05 PM", " 15:04:05 -0700", " 15:04:05Z07:00")
	}
	if strings.Contains(w.layout, "07") {
		w.zone = time.FixedZone("", pick(w, -5, 0, 9)*3600)
	}
	w.number = pick(w, "1234.5", "1,234.5", "$1,234.5", "1'234.5", "1234,5", "1.234,5", "1\u00a0234,5 €")
	w.missing = pick(w, "", "NA", "null", "#N/A", ".", "-")
	return w
}

// ambiguous reports whether day and month could be swapped in every date, and that would matter.
func (w *writer) ambiguous() bool {
	bare := slices.Contains([]string{"02.01.2006", "2/1/2006", "01/02/2006", "1/2/2006"}, strings.Fields(w.layout)[0])
	return bare && !slices.ContainsFunc(w.times, func(t time.Time) bool { return t.In(w.zone).Day() > 12 })
}

func (w *writer) pair() marketdata.Pair {
	p := marketdata.Pair{Name: "gold/oil", XName: "gold", YName: "oil", Daily: w.daily}
	x, y, last := w.prices[0], w.prices[1], 0
	for i := 1; i < len(x); i++ {
		if !math.IsNaN(x[i] + y[i]) {
			p.Times = append(p.Times, w.times[i].UnixNano())
			p.X, p.Y, last = append(p.X, math.Log(x[i]/x[last])), append(p.Y, math.Log(y[i]/y[last])), i
		}
	}
	return p
}

func (w *writer) timeCell(t time.Time) string {
	if unit, ok := map[string]int64{"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1}[w.layout]; ok {
		return strconv.FormatInt(t.UnixNano()/unit, 10)
	}
	if w.layout == "excel" {
		return strconv.FormatFloat(25569+float64(t.Unix())/86400, 'f', -1, 64)
	}
	if w.daily { // the close, by the market's own clock
		return time.Date(t.Year(), t.Month(), t.Day(), 22, 0, 0, 0, w.zone).Format(w.layout)
	}
	return t.In(w.zone).Format(w.layout)
}

// priceCell writes a price in the manner in which w.number writes 1234.5.
func (w *writer) priceCell(price float64) string {
	if math.IsNaN(price) {
		return w.missing
	}
	before, rest, _ := strings.Cut(w.number, "1")
	group, rest, _ := strings.Cut(rest, "234")
	whole, cents, _ := strings.Cut(strconv.FormatFloat(price, 'f', 2, 64), ".")
	if n := len(whole) - 3; n > 0 {
		whole = whole[:n] + group + whole[n:]
	}
	return before + whole + rest[:1] + cents + rest[2:]
}

// write saves the history in a file for each series, or in one that is wide or long.
func (w *writer) write(t *testing.T) []string {
	t.Helper()
	labels := pick(w, []string{"Date", "Open", "Close", "Adj Close", "Volume"}, []string{"Datum", "Eröffnung", "Hoch", "Schluss", "Umsatz"},
		[]string{"fecha", "apertura", "máximo", "último", "vol."}, []string{"TIME", "OPEN", "LAST", "CLOSE", "QTY"})
	bar := func(s, i int) []string {
		p := w.prices[s][i]
		return []string{w.priceCell(p + 1), w.priceCell(p + 2), w.priceCell(p), strconv.Itoa(w.IntN(1e9))}
	}
	rows := func(cells func(i int) []string) (all [][]string) {
		for i, at := range w.times {
			all = append(all, append([]string{w.timeCell(at)}, cells(i)...))
		}
		return all
	}
	switch pick(w, "bars", "bare", "wide", "wide bars", "long") {
	case "bars":
		save := func(s int) string {
			return w.save(t, names[s], [][]string{labels}, rows(func(i int) []string { return bar(s, i) }))
		}
		return []string{save(0), save(1)}
	case "bare":
		save := func(s int) string {
			return w.save(t, names[s], nil, rows(func(i int) []string { return bar(s, i)[2:3] }))
		}
		return []string{save(0), save(1)}
	case "wide":
		body := rows(func(i int) []string { return []string{bar(0, i)[2], bar(1, i)[2]} })
		return []string{w.save(t, "both", [][]string{{labels[0], names[0], names[1]}}, body)}
	case "wide bars":
		header := [][]string{{"", names[0], "", "", "", names[1]}, slices.Concat(labels, labels[1:])}
		return []string{w.save(t, "both", header, rows(func(i int) []string { return append(bar(0, i), bar(1, i)...) }))}
	}
	long := func(s int) [][]string {
		return rows(func(i int) []string { return append(bar(s, i), names[s]) })
	}
	header := [][]string{append(labels, pick(w, "Symbol", "Name", "what"))}
	return []string{w.save(t, "both", header, long(0), long(1))}
}

// save dresses a table and writes it in some encoding and packing.
func (w *writer) save(t *testing.T, name string, header [][]string, parts ...[][]string) string {
	t.Helper()
	var body [][]string
	for _, part := range parts {
		if w.maybe() {
			slices.Reverse(part)
		} else if header != nil && w.maybe() {
			w.Shuffle(len(part), func(i, j int) { part[i], part[j] = part[j], part[i] })
		}
		body = append(body, part...)
	}
	rows := slices.Concat(header, body)
	indexed, ragged := w.maybe(), w.maybe()
	for i, row := range rows {
		if indexed {
			row = append([]string{map[bool]string{true: strconv.Itoa(i - len(header))}[i >= len(header)]}, row...)
		}
		for ragged && len(row) > 2 && row[len(row)-1] == "" {
			row = row[:len(row)-1]
		}
		rows[i] = row
	}
	if w.maybe() {
		rows = slices.Insert(rows, len(header)+5, []string{"", ""}, nil)
	}
	if w.maybe() {
		rows = slices.Insert(rows, 0, []string{"Price history, 2 years"}, []string{"Exported", "2024-05-01 10:00"}, nil)
	}
	if w.maybe() {
		rows = append(rows, nil, []string{"Source: an exchange; all rights reserved"})
	}
	w.shown = fmt.Sprintf("%q", rows[:8])

	path := filepath.Join(t.TempDir(), name+".csv")
	file, err := w.text(rows)
	if w.IntN(10) == 0 {
		path = strings.TrimSuffix(path, "csv") + "xlsx"
		file, err = workbook(rows)
	}
	if err == nil {
		err = os.WriteFile(path, file, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func (w *writer) text(rows [][]string) ([]byte, error) {
	var text, packed bytes.Buffer
	out := csv.NewWriter(&text)
	out.Comma, out.UseCRLF = pick(w, ',', ';', '\t', '|'), w.maybe()
	if err := out.WriteAll(rows); err != nil {
		return nil, err
	}
	file, err := pick[encoding.Encoding](w, unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	).NewEncoder().Bytes(text.Bytes())
	if err != nil || w.IntN(6) > 0 {
		return file, err
	}
	packer := gzip.NewWriter(&packed)
	if _, err := packer.Write(file); err != nil {
		return nil, err
	}
	err = packer.Close()
	return packed.Bytes(), err
}

func workbook(rows [][]string) ([]byte, error) {
	book := excelize.NewFile()
	for i, row := range rows {
		if err := book.SetSheetRow("Sheet1", "A"+strconv.Itoa(i+1), &row); err != nil {
			return nil, err
		}
	}
	file, err := book.WriteToBuffer()
	return file.Bytes(), err
}
