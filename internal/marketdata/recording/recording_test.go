package recording_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"cotail/internal/codec/price"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/recording"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func source(name string, rules ...price.Rule) recording.Source {
	return recording.Source{Mapping: must(price.Compile(price.Spec{Rules: rules})), Name: name}
}

func defaultShape(string) (recording.Source, error) { return source("the default shape"), nil }

func read(tb testing.TB, text string, sources recording.Sources) (*pricefile.Table, error) {
	tb.Helper()
	return recording.Read(tb.Context(), "r.jsonl", strings.NewReader(text), sources)
}

// summary writes each series with its times in seconds.
func summary(t *pricefile.Table) string {
	var words []string
	for _, s := range t.Series {
		words = append(words, s.Name)
		for i := range s.Times {
			words = append(words, fmt.Sprintf("%d:%g", s.Times[i]/1e9, s.Values[i]))
		}
	}
	return strings.Join(words, " ")
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(w.Write([]byte(text)))
	must(0, w.Close())
	return packed.String()
}

func TestEveryWayToSaveATopicGivesTheSamePrices(t *testing.T) {
	const plain = `{"symbol":"B","time":2,"price":20}
{"symbol":"A","time":1,"price":"1.5"}
{"symbol":"B","time":1,"price":10}
`
	for name, text := range map[string]string{
		"kcat":                  plain,
		"no last newline":       strings.TrimSpace(plain),
		"with standard error":   "% Auto-selecting Consumer mode\n\n" + plain + "% Reached end of topic md [0] at offset 3\n",
		"gzip":                  gzipped(plain),
		"Windows":               "\uFEFF" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"PowerShell":            must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)),
		"one array on one line": "[" + strings.ReplaceAll(strings.TrimSpace(plain), "\n", ",") + strings.Repeat(`,{"type":"ping"}`, 20_000) + "]",
		"kcat -K": `B|{"time":2,"price":20}
A|{"time":1,"price":1.5}
A|
|{"symbol":"B","time":1,"price":10}`,
		"console consumer": "CreateTime:2000\tB\t{\"price\":20}\nCreateTime:1000\tnull\t{\"symbol\":\"A\",\"price\":1.5}\n" +
			"CreateTime:1000\tA\tnull\nLogAppendTime:1000\tB\t{\"price\":10}\nProcessed a total of 4 messages\n",
		"kcat -J": `{"topic":"md","partition":0,"offset":0,"tstype":"create","ts":2000,"broker":1,"key":"B","payload":"{\"price\":20}"}
{"topic":"md","partition":0,"offset":1,"ts":-1,"key":null,"payload":{"symbol":"A","time":1,"price":1.5}}
{"topic":"md","partition":0,"offset":2,"ts":1000,"key":"A","payload":null}
{"topic":"md","partition":0,"offset":3,"ts":1000,"headers":["trace",null],"key":"B","payload":"{\"price\":10}"}`,
	} {
		table, err := read(t, text, defaultShape)
		if err != nil || table == nil {
			t.Errorf("%s: got %v, %v", name, table, err)
		} else if got := summary(table); got != "B 1:10 2:20 A 1:1.5" || len(table.Warnings) > 0 {
			t.Errorf("%s: got %s, with the warnings %q", name, got, table.Warnings)
		}
	}
}

func TestOtherFilesAreLeftToTheReaderOfTables(t *testing.T) {
	for _, text := range []string{
		"", "date,close\n2024-01-02,1\n", "[Date],[Close]\n2024-01-02,1\n", "time,conditions\n1,[1]\n", "1\n2\n3\n",
		"time\tnote\n1\tx\t{\"a\":1}\n", "{\n  \"symbol\": \"A\"\n}\n", "PK\x03\x04 damaged", gzipped("date,close\n"),
	} {
		if table, err := read(t, text, defaultShape); table != nil || err != nil {
			t.Errorf("%q: got %v, %v", text, table, err)
		}
	}
}

func TestALongRecordingKeepsItsOrderAndItsLineNumbers(t *testing.T) {
	const lines = 30_000
	var text strings.Builder
	for i := 1; i <= lines; i++ {
		if i%10_000 == 0 {
			text.WriteString("{\"symbol\":\"cut o\n")
		} else {
			fmt.Fprintf(&text, `{"symbol":"A","time":%d,"price":%d}`+"\n", 9-i%10, i)
		}
	}
	table := must(read(t, text.String(), defaultShape))
	s := table.Series[0]
	if last := slices.Index(s.Times, 1e9) - 1; !slices.IsSorted(s.Times) || s.Values[last] != lines-1 {
		t.Errorf("the last price at time 0 is %v, want that of the last such line", s.Values[last])
	}
	const want = "r.jsonl: left out 3 messages, first on line 10000: the message is not JSON: unexpected end of JSON input"
	if !slices.Equal(table.Warnings, []string{want}) {
		t.Errorf("the warnings are %q", table.Warnings)
	}
}

func TestWhatIsLeftOutIsCounted(t *testing.T) {
	table := must(read(t, `"price":1}
{"symbol":"A","time":1,"price":1}
{"type":"heartbeat"}
{"symbol":"A","time":2,"price":0}
{"symbol":"Z","time":2,"bid":2,"ask":1}
{"symbol":"A","price":3}`, defaultShape))
	want := []string{
		"r.jsonl: left out 1 message, first on line 1: the message is not JSON: invalid character ':' after top-level value",
		`r.jsonl: left out 1 message, first on line 6: the time is missing from "time", and the record's time is not known; kcat -J records it`,
		"r.jsonl: skipped prices that are not valid: 1 zero, 1 crossed",
	}
	if !slices.Equal(table.Warnings, want) {
		t.Errorf("the warnings are %q", table.Warnings)
	}
	if summary(table) != "A 1:1" || table.Series[0].Missing != 1 {
		t.Errorf("got %s, with %d missing", summary(table), table.Series[0].Missing)
	}
	if got := table.Guesses[2].Value; got != "6: 3 with prices, 1 with none, 2 left out" {
		t.Errorf("the messages are %s", got)
	}
}

func TestAMappingThatMatchesNothingShowsAMessage(t *testing.T) {
	const hello = `{"result":null,"id":1}` + "\n"
	for text, wants := range map[string][]string{
		hello + `{"e":"trade","s":"BTCUSDT","p":"1","T":1}`: {"in its 2 messages; give --feed binance", "Line 2 is {"},
		hello + `{"data":[{"id":"A","px":1,"ts":1}]}`:       {"--config with a source", "\n  data.0.px  1"},
		hello + `{"symbol":"A","time":"noon","price":1}`:    {`first on line 2: "time" is "noon"`},
	} {
		_, err := read(t, text, defaultShape)
		for _, want := range wants {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q in it", err, want)
			}
		}
	}
}

func TestEnvelopesChooseTheSourceByTheirTopic(t *testing.T) {
	const text = `{"topic":"a","offset":0,"ts":1000,"payload":"{\"px\":1}"}
{"topic":"b","offset":0,"ts":1000,"headers":["ticker","H"],"payload":"[2]"}
{"topic":"a","offset":1,"ts":2000,"payload":"{\"px\":3}"}`
	table := must(read(t, text, func(topic string) (recording.Source, error) {
		if topic == "a" {
			return source("one", price.Rule{Symbol: price.List{"$topic"}, Price: price.List{"px"}}), nil
		}
		return source("other", price.Rule{Symbol: price.List{"$header.ticker"}, Price: price.List{"0"}}), nil
	}))
	if got := summary(table) + ", by " + table.Guesses[1].Value; got != "a 1:1 2:3 H 1:2, by one and other" {
		t.Errorf("got %s", got)
	}
}

func TestReadingStopsAtAnError(t *testing.T) {
	long := strings.Repeat(`{"symbol":"A","time":1,"price":1}`+"\n", 100_000)
	refusal := errors.New("no source")
	if _, err := read(t, long, func(string) (recording.Source, error) { return recording.Source{}, refusal }); !errors.Is(err, refusal) {
		t.Errorf("with no source: got %v", err)
	}
	packed := gzipped(long)
	if _, err := read(t, packed[:len(packed)/2], defaultShape); err == nil || !strings.Contains(err.Error(), "cut short") {
		t.Errorf("half an archive: got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	_, err := recording.Read(ctx, "r.jsonl", strings.NewReader(long), func(topic string) (recording.Source, error) {
		cancel()
		return defaultShape(topic)
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(`{"symbol":"A","time":2,"price":1}` + "\n" + `{"symbol":"A","time":1,"price":1}`)
	f.Add("CreateTime:1\tA\t{\"price\":1}\nA|null")
	f.Add(`{"topic":"a","offset":0,"ts":1,"headers":["a"],"key":"A","payload":"{\"price\":1}"}`)
	f.Fuzz(func(t *testing.T, text string) {
		table, err := read(t, text, defaultShape)
		if table == nil {
			return
		}
		for _, s := range table.Series {
			if err != nil || len(s.Times) == 0 || !slices.IsSorted(s.Times) || slices.Min(s.Values) <= 0 {
				t.Errorf("got %+v, %v", s, err)
			}
		}
	})
}

func BenchmarkRead(b *testing.B) {
	const lines = 200_000
	var text []byte
	for i := range int64(lines) {
		p := price.Price{Symbol: fmt.Sprint("S", i%20), Time: 1772461800e9 + i*1e6, Value: float64(58000+i%99) / 100}
		text = append(price.Append(text, p), '\n')
	}
	for b.Loop() {
		must(recording.Read(b.Context(), "r.jsonl", bytes.NewReader(text), defaultShape))
	}
	b.ReportMetric(float64(lines*b.N)/b.Elapsed().Seconds(), "messages/s")
}
