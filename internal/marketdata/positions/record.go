package positions

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cotail/internal/engine/book"
)

// An Update is a record of the positions topic: what one book now holds of one symbol.
type Update struct {
	Book string
	book.Position
	Deleted bool // the record is a tombstone, so only the Symbol is set
}

// ErrOtherBook means that a record is for none of the books asked about.
var ErrOtherBook = errors.New("the position is of another book")

// recordValue is the JSON of a record. Numbers may be strings.
type recordValue struct {
	Book     string          `json:"book"`
	Symbol   string          `json:"symbol"`
	Value    json.RawMessage `json:"value"`
	Quantity json.RawMessage `json:"quantity"`
}

// DecodeRecord reads a record of the positions topic. Its key is BOOK/SYMBOL, and
// its value {"value":250000} or {"quantity":-1200}; an empty one is a tombstone.
// The fields book and symbol may stand in for the key.
//
// Either name may hold a slash, so the key is split after the longest of books
// that it begins with.
func DecodeRecord(key, value []byte, books []string) (Update, error) {
	var v recordValue
	deleted := len(bytes.TrimSpace(value)) == 0 || string(value) == "null"
	if !deleted {
		if err := json.Unmarshal(value, &v); err != nil {
			return Update{}, fmt.Errorf(`the position is not a JSON object such as {"value":250000}: %w`, err)
		}
	}
	u, err := v.address(string(key), books)
	if err != nil || deleted {
		u.Deleted = deleted
		return u, err
	}
	switch hasValue, hasQuantity := isSet(v.Value), isSet(v.Quantity); {
	case hasValue:
		u.Value, err = number("value", v.Value)
	case hasQuantity:
		u.Quantity, err = number("quantity", v.Quantity)
	default:
		err = errors.New(`the position has neither "value" nor "quantity"; send 0 to close it`)
	}
	if err != nil {
		return u, err
	}
	return u, u.Validate()
}

// address returns an Update with the record's book and symbol.
func (v *recordValue) address(key string, books []string) (Update, error) {
	u := Update{Book: v.Book, Position: book.Position{Symbol: v.Symbol}}
	var keyBook, keySymbol string
	for _, name := range books {
		symbol, found := strings.CutPrefix(key, name+"/")
		if found && len(name) > len(keyBook) && (v.Book == "" || v.Book == name) {
			keyBook, keySymbol = name, symbol
		}
	}
	switch {
	case keyBook != "" && v.Symbol != "" && v.Symbol != keySymbol:
		return u, fmt.Errorf("the key is %q, but the symbol is %q", key, v.Symbol)
	case keyBook != "":
		u.Book, u.Symbol = keyBook, keySymbol
	case v.Book == "" && strings.Contains(key, "/"):
		return u, fmt.Errorf("%w: its key is %q", ErrOtherBook, key)
	}
	switch {
	case u.Book == "" || u.Symbol == "":
		return u, fmt.Errorf(`the key is %q; make it BOOK/SYMBOL, or give the fields "book" and "symbol"`, key)
	case !slices.Contains(books, u.Book):
		return u, fmt.Errorf("%w: %q", ErrOtherBook, u.Book)
	}
	return u, nil
}

func isSet(raw json.RawMessage) bool { return len(raw) > 0 && string(raw) != "null" }

func number(field string, raw json.RawMessage) (float64, error) {
	amount, err := strconv.ParseFloat(strings.TrimSpace(strings.Trim(string(raw), `"`)), 64)
	if err != nil {
		return 0, fmt.Errorf("the %s is %.40s, which is not a number", field, raw)
	}
	return amount, nil
}
