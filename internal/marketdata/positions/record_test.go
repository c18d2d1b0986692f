package positions_test

import (
	"errors"
	"strings"
	"testing"

	"cotail/internal/marketdata/positions"
)

var books = []string{"desk", "BTC", "BTC/USD"}

func TestRecordsOfThePositionsTopic(t *testing.T) {
	for _, c := range []struct{ key, value, want string }{
		{"desk/AAPL", `{"value":250000}`, "desk AAPL=250000"},
		{"desk/ETH/USD", `{"quantity":"-1.5","value":null,"trader":"x"}`, "desk ETH/USD×-1.5"},
		{"BTC/USD/ETH/USD", `{"value":1}`, "BTC/USD ETH/USD=1"},
		{"BTC/USD/X", `{"book":"BTC","value":1}`, "BTC USD/X=1"},
		{"42", `{"book":"desk","symbol":"AAPL","value":0}`, "desk AAPL=0"},
		{"desk/AAPL", ``, "desk AAPL=0 deleted"},
	} {
		u, err := positions.DecodeRecord([]byte(c.key), []byte(c.value), books)
		got := u.Book + " " + describe(u.Position)
		if u.Deleted {
			got += " deleted"
		}
		if err != nil || got != c.want {
			t.Errorf("%s %s: got %q, %v; want %q", c.key, c.value, got, err, c.want)
		}
	}
}

func TestAWrongRecordSaysWhy(t *testing.T) {
	for _, c := range []struct{ key, value, want string }{
		{"desk/AAPL", `250000`, "not a JSON object"},
		{"desk/AAPL", `{"amount":5}`, "neither"},
		{"desk/AAPL", `{"value":"1,000"}`, "not a number"},
		{"desk/AAPL", `{"value":"NaN"}`, "must be a number"},
		{"desk/AAPL", `{"symbol":"MSFT","value":1}`, "but the symbol is"},
		{"AAPL", `{"value":1}`, "make it BOOK/SYMBOL"},
		{"desk/", ``, "make it BOOK/SYMBOL"},
		{"rates/TLT", `{"value":1}`, "another book"},
		{"", `{"book":"rates","symbol":"TLT","value":1}`, "another book"},
	} {
		_, err := positions.DecodeRecord([]byte(c.key), []byte(c.value), books)
		if err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, positions.ErrOtherBook) != (c.want == "another book") {
			t.Errorf("%s %s: got %v, want %q", c.key, c.value, err, c.want)
		}
	}
}
