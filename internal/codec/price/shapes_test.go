package price_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v3"

	"cotail/internal/codec/price"
)

type shape struct {
	Feed     string
	Aliases  map[string]string
	Mapping  []price.Rule
	Messages [][2]string
}

func shapes() []shape {
	var all []shape
	decoder := yaml.NewDecoder(strings.NewReader(string(must(os.ReadFile("testdata/shapes.yaml")))))
	decoder.KnownFields(true)
	err := decoder.Decode(&all)
	return must(all, err)
}

func (s shape) decoder() *price.Decoder {
	return must(price.Compile(price.Spec{Rules: s.Mapping, Aliases: s.Aliases})).NewDecoder()
}

// brief writes prices, and the reason of an error, as shapes.yaml does.
func brief(prices []price.Price, err error) string {
	var texts []string
	for _, p := range prices {
		at := time.Unix(0, p.Time).UTC().Format(time.RFC3339Nano)
		at = strings.TrimSuffix(strings.TrimPrefix(at, "2026-03-02T14:"), "Z")
		if p.Time == recordTime.UnixNano() {
			at = "record"
		}
		if p.Skip != 0 {
			texts = append(texts, fmt.Sprint(p.Symbol, " ", p.Skip))
		} else {
			texts = append(texts, fmt.Sprint(p.Symbol, " ", at, " ", p.Value))
		}
	}
	if fault, ok := errors.AsType[*price.Error](err); ok {
		texts = append(texts, string(fault.Reason))
	}
	return strings.Join(texts, "; ")
}

func TestFeedsThatAreNotBuiltIn(t *testing.T) {
	all := shapes()
	if len(all) < 12 {
		t.Fatalf("only %d feeds were loaded", len(all))
	}
	for _, s := range all {
		d := s.decoder()
		for _, m := range s.Messages {
			prices, _, err := d.Decode(t.Context(), price.Message{Value: []byte(m[0]), Time: recordTime}, nil)
			if got := brief(prices, err); got != m[1] {
				t.Errorf("%s: %s\ngot  %s (%v)\nwant %s", s.Feed, m[0], got, err, m[1])
			}
		}
	}
}

// checkDecode checks what must hold of any message under any mapping.
func checkDecode(t *testing.T, used, fresh *price.Decoder, m price.Message) {
	t.Helper()
	prices, matched, err := used.Decode(t.Context(), m, nil)
	if _, ok := errors.AsType[*price.Error](err); err != nil && !ok {
		t.Fatalf("the error has no reason: %v", err)
	}
	again, _, errAgain := fresh.Decode(t.Context(), m, nil)
	if !slices.Equal(prices, again) || fmt.Sprint(err) != fmt.Sprint(errAgain) {
		t.Fatalf("a used decoder gives %v, %v; a new one gives %v, %v", prices, err, again, errAgain)
	}
	for _, p := range prices {
		if !matched || price.CheckSymbol(p.Symbol) != nil || p.Skip == 0 && !(p.Value > 0 && p.Value <= math.MaxFloat64) {
			t.Fatalf("it gives %+v", p)
		}
	}
	if text := used.Describe(t.Context(), m).String() + fmt.Sprint(err); strings.ContainsAny(text, "\x00\x1b\r") {
		t.Fatalf("its description or error has a control character: %q", text)
	}
}

func FuzzMessages(f *testing.F) {
	all := append(shapes(), shape{Messages: [][2]string{{plainTrade}}})
	for file := range expectedRows() {
		s := shape{Feed: file, Mapping: rulesOf(file)}
		for _, line := range linesOf(file) {
			s.Messages = append(s.Messages, [2]string{line})
		}
		all = append(all, s)
	}
	slices.SortFunc(all, func(a, b shape) int { return strings.Compare(a.Feed, b.Feed) })
	mappings, used := make([]*price.Mapping, len(all)), make([]*price.Decoder, len(all))
	for i, s := range all {
		mappings[i] = must(price.Compile(price.Spec{Rules: s.Mapping}))
		used[i] = mappings[i].NewDecoder()
		for _, m := range s.Messages {
			f.Add(uint(i), []byte("key"), []byte(m[0]))
		}
	}
	f.Fuzz(func(t *testing.T, i uint, key, value []byte) {
		i %= uint(len(all))
		checkDecode(t, used[i], mappings[i].NewDecoder(), price.Message{Key: key, Value: value, Time: recordTime})
	})
}

func FuzzPaths(f *testing.F) {
	f.Add("data.*", "^.s", "{$key}-{$name}", "$header.h", "[k=1].px", `{"s":"A","data":{"B":[{"k":1,"px":2}]}}`)
	f.Add("$", `["a.b"]`, "=X", "$time", "-1", `[[1,"[2]"]]`)
	f.Fuzz(func(t *testing.T, each, when, symbol, at, value, text string) {
		mapping, err := price.Compile(price.Spec{Rules: []price.Rule{{
			Each: price.List{each}, When: map[string]price.List{when: {"*"}},
			Symbol: price.List{symbol}, Time: price.List{at}, Price: price.List{value},
		}}})
		if err != nil {
			return
		}
		m := price.Message{Topic: "t", Key: []byte("k"), Value: []byte(text), Time: recordTime, Headers: []price.Header{{Key: "h", Value: []byte("1")}}}
		checkDecode(t, mapping.NewDecoder(), mapping.NewDecoder(), m)
	})
}
