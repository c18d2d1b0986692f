package price_test

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"

	"cotail/internal/codec/price"
)

var recordTime = time.Date(2026, 3, 2, 15, 0, 0, 0, time.UTC)

const debezium = `
- {each: payload.after, symbol: symbol, time: ts, price: price, encoding: base64, decimals: 4}
- {each: after, symbol: symbol, time: ts, price: price}`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parseRules(text string) []price.Rule {
	var rules []price.Rule
	if err := yaml.Unmarshal([]byte(text), &rules); err != nil {
		panic(err)
	}
	return rules
}

func newDecoder(rules []price.Rule) *price.Decoder {
	return must(price.Compile(price.Spec{Rules: rules})).NewDecoder()
}

// feedOf names the feed of a file such as binance_kline.jsonl.
func feedOf(file string) string {
	feed, _, _ := strings.Cut(strings.TrimSuffix(file, ".jsonl"), "_")
	return feed
}

func rulesOf(file string) []price.Rule {
	if feedOf(file) == "debezium" {
		return parseRules(debezium)
	}
	return must(price.Feed(feedOf(file)))
}

func linesOf(file string) []string {
	return strings.Split(strings.TrimSpace(string(must(os.ReadFile(filepath.Join("testdata", file))))), "\n")
}

// expectedRows returns the rows of expected.tsv by file.
func expectedRows() map[string][]string {
	table := csv.NewReader(strings.NewReader(strings.Join(linesOf("expected.tsv")[1:], "\n")))
	table.Comma = '\t'
	rows := map[string][]string{}
	for _, row := range must(table.ReadAll()) {
		rows[row[0]] = append(rows[row[0]], strings.Join(row[1:], " "))
	}
	return rows
}

// asExpected writes a price as expected.tsv does, where a candle has the time of its end.
func asExpected(p price.Price) string {
	at := time.Unix(0, p.Time).UTC()
	if at.Nanosecond() == 999_999_999 {
		at = at.Add(1)
	}
	when := at.Format(time.RFC3339Nano)
	if at.Equal(recordTime) {
		when = "-"
	}
	return p.Symbol + " " + when + " " + strconv.FormatFloat(p.Value, 'g', 14, 64)
}

func TestEverySampleMessageIsReadAsExpected(t *testing.T) {
	expected := expectedRows()
	if len(expected) != 12 {
		t.Fatalf("expected.tsv covers %d files, want 12", len(expected))
	}
	for file, want := range expected {
		decoder := newDecoder(rulesOf(file))
		var got []string
		for i, line := range linesOf(file) {
			prices, _, err := decoder.Decode(t.Context(), price.Message{Value: []byte(line), Time: recordTime}, nil)
			if err != nil {
				t.Errorf("%s, line %d: %v", file, i+1, err)
			}
			before := len(got)
			for _, p := range prices {
				if p.Skip == 0 {
					got = append(got, fmt.Sprint(i+1, " ", asExpected(p)))
				}
			}
			if len(got) == before {
				got = append(got, fmt.Sprint(i+1, " - - -"))
			}
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", file, diff)
		}
	}
}

func TestAKnownSymbolCostsNoAllocation(t *testing.T) {
	for file := range expectedRows() {
		decoder, prices := newDecoder(rulesOf(file)), make([]price.Price, 0, 8)
		for i, line := range linesOf(file) {
			m := price.Message{Value: []byte(line), Time: recordTime}
			allocations := testing.AllocsPerRun(5, func() { prices, _, _ = decoder.Decode(t.Context(), m, prices[:0]) })
			if allocations > 0 {
				t.Errorf("%s, line %d: %v allocations", file, i+1, allocations)
			}
		}
	}
}

func TestDescribeNamesTheFeedOfAMessage(t *testing.T) {
	decoder := newDecoder(nil)
	for file := range expectedRows() {
		want := feedOf(file)
		if want == "debezium" {
			want = ""
		}
		got := decoder.Describe(t.Context(), price.Message{Value: []byte(linesOf(file)[2])}).Feed
		if got != want {
			t.Errorf("%s: the feed is %q, want %q", file, got, want)
		}
	}
}
