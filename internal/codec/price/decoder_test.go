package price_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"cotail/internal/codec/price"
)

func record(value string) price.Message {
	return price.Message{Topic: "md.SPY", Key: []byte("KEY"), Value: []byte(value), Time: recordTime}
}

// expect checks what each message gives, as brief writes it.
func expect(t *testing.T, rules string, wants map[string]string) {
	t.Helper()
	d := newDecoder(parseRules(rules))
	for text, want := range wants {
		prices, _, err := d.Decode(t.Context(), record(text), nil)
		if got := brief(prices, err); got != want {
			t.Errorf("%s: got %q (%v), want %q", text, got, err, want)
		}
	}
}

func TestTheDefaultShape(t *testing.T) {
	expect(t, "", map[string]string{
		plainTrade:            "SPY 30:00.125 581.25",
		"\uFEFF" + plainTrade: "SPY 30:00.125 581.25",
		`{"symbol":" SPY ","time":"1772461800125","price":"581.25"}`: "SPY 30:00.125 581.25",
		`{"symbol":4242,"time":null,"price":5.8125e2}`:               "4242 record 581.25",
		`{"symbol":"e\u0301","price":1}`:                             "\u00e9 record 1",
		`{"price":1}`:                                                "KEY record 1",
		`{"bid":"1","ask":"2"}`:                                      "KEY record 1.5",
		`{"bid":2,"ask":2}`:                                          "KEY record 2",
		`{"price":3,"bid":1,"ask":2}`:                                "KEY record 3",
		`{"price":null,"bid":1,"ask":2}`:                             "KEY record 1.5",
		`{"price":0,"bid":1,"ask":2}`:                                "KEY record 1.5",
		`[{"price":1},{"x":1},{"price":2}]`:                          "KEY record 1; KEY record 2",

		`{"price":0}`:         "KEY zero",
		`{"price":-1}`:        "KEY negative",
		`{"bid":-1,"ask":1}`:  "KEY negative",
		`{"price":null}`:      "KEY empty",
		`{"price":"NaN"}`:     "KEY empty",
		`{"price":NaN}`:       "KEY empty",
		`{"bid":NaN,"ask":1}`: "KEY one_sided",
		`[{"price":NaN},{"price":2,"size":-Infinity,"note":"\"NaN"}]`: "KEY empty; KEY record 2",
		`{"price":Infinity}`:                  "bad_price",
		`{"price":NaNa}`:                      "bad_encoding",
		`{"bid":1}`:                           "KEY one_sided",
		`{"bid":0,"ask":1}`:                   "KEY one_sided",
		`{"bid":2,"ask":1}`:                   "KEY crossed",
		`{"type":"heartbeat"}`:                "",
		`{"symbol":"SPY","type":"heartbeat"}`: "",
		"":                                    "",
		"PING":                                "",
		"null":                                "",

		`{"price":1`:                      "bad_encoding",
		`{"price":"Infinity"}`:            "bad_price",
		`{"price":1e999}`:                 "bad_price",
		`{"price":"1,5"}`:                 "bad_price",
		`{"price":true}`:                  "bad_price",
		`{"symbol":"SPY"}`:                "bad_price",
		`{"symbol":"a\nb","price":1}`:     "bad_symbol",
		`{"symbol":["A"],"price":1}`:      "bad_symbol",
		`{"time":"noon","price":1}`:       "bad_time",
		`{"time":"0001-01-01","price":1}`: "bad_time",
		`[{"price":"x"},{"price":2}]`:     "KEY record 2; bad_price",
	})
}

func TestAnErrorNamesTheFieldItsValueAndWhatItMustBe(t *testing.T) {
	d := newDecoder(parseRules(`[{when: {e: t}, symbol: [s, $key], time: k.T, price: p, decimals: d}]`))
	for text, want := range map[string]string{
		`{"e":"t"}`:                                  `the price is missing: it must be in "p"`,
		`{"e":"t","p":1}`:                            `the price's number of decimals is missing: it must be in "d"`,
		`{"e":"t","p":1,"d":0.5}`:                    `"d" is 0.5: it must be a whole number`,
		`{"e":"t","p":"n/a\u001b","d":0}`:            `"p" is "n/a\x1b": it must be a finite number, such as 581.25`,
		`{"e":"t","p":1,"d":0}`:                      `the symbol is missing: it must be in "s" or the record's key`,
		`{"e":"t","p":1,"d":0,"s":"A"}`:              `the time is missing: it must be in "k.T"`,
		`{"e":"t","p":1,"d":0,"s":"A","k":{"T":[]}}`: `"k.T" is []: it must be RFC 3339`,
	} {
		_, matched, err := d.Decode(t.Context(), price.Message{Value: []byte(text)}, nil)
		if !matched || err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestDecimalsInEveryUsualForm(t *testing.T) {
	const want = "KEY record 581.25"
	expect(t, "[{price: p}]", map[string]string{
		`{"p":{"double":581.25}}`:                   want,
		`{"p":{"scale":4,"value":"WLEU"}}`:          want,
		`{"p":{"scale":4,"value":"5812500"}}`:       want,
		`{"p":{"scale":2,"value":58125}}`:           want,
		`{"p":{"mantissa":58125,"exponent":-2}}`:    want,
		`{"p":{"units":"581","nanos":250000000}}`:   want,
		`{"p":{"nanos":250000000}}`:                 "KEY record 0.25",
		`{"p":{"scale":0,"value":"/w=="}}`:          "KEY negative",
		`{"p":{"scale":20,"value":"BWvHXi1jEAAA"}}`: "KEY record 1",
		`{"p":{"a":1,"b":2}}`:                       "bad_price",
	})
	expect(t, "[{price: p, encoding: base64, decimals: 4}]", map[string]string{`{"p":"WLEU"}`: want, `{"p":581.25}`: "bad_price", `{"p":"!"}`: "bad_price"})
	expect(t, "[{price: p, no_price: [-1, n/a]}]", map[string]string{`{"p":-1.0}`: "KEY empty", `{"p":"n/a"}`: "KEY empty"})
	expect(t, "[{price: p, multiplier: 10}]", map[string]string{`{"p":58.125}`: want, `{"p":1e308}`: "bad_price"})
}

func TestAScaledIntegerGivesTheFloatOfThePriceWrittenOut(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	d := newDecoder(parseRules("[{price: p, decimals: d}]"))
	for range 5000 {
		digits, decimals := 1+random.Int64()>>random.IntN(63), random.IntN(25)
		want := must(strconv.ParseFloat(fmt.Sprintf("%de-%d", digits, decimals), 64))
		prices, _, err := d.Decode(t.Context(), record(fmt.Sprintf(`{"p":%d,"d":%d}`, digits, decimals)), nil)
		if err != nil || prices[0].Value != want {
			t.Fatalf("%d with %d decimals is %v, %v; want %v", digits, decimals, prices, err, want)
		}
	}
}

func TestTimes(t *testing.T) {
	expect(t, "[{time: t, price: p}]", map[string]string{
		`{"p":1,"t":{"seconds":"1772461800","nanos":5}}`: "KEY 30:00.000000005 1",
		`{"p":1,"t":{"long":1772461800125}}`:             "KEY 30:00.125 1",
	})
	expect(t, "[{time: t, time_unit: ms, price: p}]", map[string]string{`{"p":1,"t":1500}`: "KEY 1970-01-01T00:00:01.5 1"})
	expect(t, "[{time: t, timezone: Asia/Tokyo, price: p}]", map[string]string{`{"p":1,"t":"2026-03-02 23:30:00"}`: "KEY 30:00 1"})
	expect(t, "[{candle: {end: t, closed: x}, price: p}]", map[string]string{
		`{"p":1,"t":1772461860000,"x":true}`:    "KEY 30:59.999999999 1",
		`{"p":1,"t":1772461859999,"x":"TRUE"}`:  "KEY 30:59.999999999 1",
		`{"p":1,"t":1772461859999999999,"x":1}`: "KEY 30:59.999999999 1",
		`{"p":1,"t":1772461860000,"x":false}`:   "",
		`{"p":1,"t":1772461860000}`:             "bad_time",
	})
}

func TestConditions(t *testing.T) {
	expect(t, `[{when: {a: [x, "y*z"], n: 1.5}, unless: {c: 7}, price: p}]`, map[string]string{
		`{"p":1,"a":"x","n":1.50}`:             "KEY record 1",
		`{"p":1,"a":"y-z","n":"1.5","c":[70]}`: "KEY record 1",
		`{"p":1,"a":"X","n":1.5}`:              "",
		`{"p":1,"a":"y-z-","n":1.5}`:           "",
		`{"p":1,"a":"x"}`:                      "",
		`{"p":1,"a":"x","n":1.5,"c":[1,7]}`:    "",
	})
}

func TestTheFirstRuleThatFindsAPriceReadsAnEvent(t *testing.T) {
	expect(t, `[{symbol: =A, price: a}, {each: $, symbol: =B, price: b}, {symbol: =C, price: c}]`, map[string]string{
		`{"a":1,"b":2}`: "A record 1",
		`{"b":2,"c":3}`: "B record 2",
		`{"c":3}`:       "C record 3",
	})
}

func TestWhereASymbolMayBe(t *testing.T) {
	m := record(`{"p":1,"a.b":"dotted","$x":"dollar","in":{"list":["first","last"]}}`)
	m.Key, m.Headers = []byte(`{"id":7}`), []price.Header{{Key: "x.y", Value: []byte("old")}, {Key: "x.y", Value: []byte("new")}}
	for path, want := range map[string]string{
		"$key": "7", "$key.id": "7", "$header.x.y": "new", "$topic": "md.SPY", `["a.b"]`: "dotted", `["$x"]`: "dollar",
		"in.list[0]": "first", "$.in.list.-1": "last", "=SPY": "SPY", "{$topic}/{in.list.0}": "md.SPY/first",
	} {
		d := newDecoder([]price.Rule{{Symbol: price.List{"absent", path}, Price: price.List{"p"}}})
		prices, _, err := d.Decode(t.Context(), m, nil)
		if got := brief(prices, err); got != want+" record 1" {
			t.Errorf("%s gives %s", path, got)
		}
	}
}

func TestAppendIsReadBackUnderAnyMapping(t *testing.T) {
	want := price.Price{Symbol: `A "b" \`, Time: 1772461800123456789, Value: 1.0 / 3e7}
	m := price.Message{Value: price.Append(nil, want), Headers: []price.Header{{Key: price.DefaultShapeHeader}}}
	prices, _, err := newDecoder(must(price.Feed("kraken"))).Decode(t.Context(), m, nil)
	if err != nil || len(prices) != 1 || prices[0] != want {
		t.Errorf("got %+v, %v", prices, err)
	}
}

func TestDescribeGivesPathsThatARuleCanUse(t *testing.T) {
	m := record(`{"data":[{"px":[1,2],"a.b":"\u0007"},{"px":[3]}],"empty":{}}`)
	const want = `{"data":[{"px":[1,2],"a.b":"\u0007"},{"px":[3]}],"empty":{}}
  data.0.px.0    1
  data.0.px.1    2
  data.0["a.b"]  "\a"
  empty          {}
  $key           "KEY"`
	if got := newDecoder(nil).Describe(t.Context(), m).String(); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if got := newDecoder(nil).Describe(t.Context(), record("a,\xff")).String(); got != `a,\xff` {
		t.Errorf("what is not JSON is shown as %s", got)
	}
}

func TestAMistakeInARuleNamesItsKey(t *testing.T) {
	for rule, want := range map[string]string{
		`{symbol: s}`:                               "price: is missing",
		`{bid: b}`:                                  "ask: is missing",
		`{price: "data.*.p"}`:                       `price: "data.*.p" leads to many values`,
		`{price: "a[0"}`:                            `price: "a[0" is not a path`,
		`{price: $value}`:                           `price: "$value" is unknown`,
		`{price: p, symbol: "{a"}`:                  "symbol: \"{a\" lacks a closing brace",
		`{price: p, symbol: $header}`:               "symbol: $header needs the header's name",
		`{price: p, symbol_pattern: ".+"}`:          "symbol_pattern: needs one pair of parentheses",
		`{price: p, each: $key}`:                    `each: "$key" is not inside the message`,
		`{price: p, when: {a: []}}`:                 "when.a: has no value",
		`{price: p, decimals: -2}`:                  "decimals: -2 is out of range",
		`{price: p, decimals: 0.01}`:                "decimals: 0.01 is out of range",
		`{price: p, multiplier: 0}`:                 "multiplier: 0 is out of range",
		`{price: p, encoding: hex}`:                 `encoding: "hex" is not an encoding`,
		`{price: p, time_unit: ms}`:                 "time: is missing",
		`{price: p, time: t, time_unit: min}`:       `time_unit: "min" is not a unit`,
		`{price: p, time: t, time_format: "%H:%M"}`: `time_format: "%H:%M" is not a format with a date`,
		`{price: p, time: t, timezone: New York}`:   "timezone: \"New York\" is not a time zone",
		`{price: p, time: t, candle: {end: e}}`:     "time: does not go with candle",
		`{price: p, candle: {closed: x}}`:           "candle: needs either end, or start and length",
		`{price: p, candle: {start: s}}`:            "candle.length: must be the time",
		`{price: p, candle: {end: e, length: 1m}}`:  "candle.length: goes with start",
	} {
		_, err := price.Compile(price.Spec{Rules: parseRules("[{price: p}, " + rule + "]")})
		if _, ok := errors.AsType[*price.RuleError](err); !ok || !strings.HasPrefix(err.Error(), "rule 2: "+want) {
			t.Errorf("%s: got %v, want %s", rule, err, want)
		}
	}
}
