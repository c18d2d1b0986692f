package price

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"cotail/internal/codec/jsondoc"
)

const (
	maxSymbolBytes = 200
	// The cache is emptied at this size, so that a mapping which takes an id for
	// the symbol cannot fill the memory.
	maxCachedSymbols = 1 << 16
)

type symbolReader struct {
	field   field
	pattern *regexp.Regexp
}

func (c *compiler) symbolReader(r *Rule) symbolReader {
	paths := r.Symbol
	if len(paths) == 0 {
		paths = List{"$key"}
	}
	reader := symbolReader{field: c.field("symbol", paths)}
	if r.SymbolPattern == "" {
		return reader
	}
	var err error
	reader.pattern, err = regexp.Compile(r.SymbolPattern)
	if err != nil {
		c.fail("symbol_pattern", "%w", err)
	} else if reader.pattern.NumSubexp() != 1 {
		c.fail("symbol_pattern", `needs one pair of parentheses, around the symbol, as in 'trades\.(.+)'`)
	}
	return reader
}

// CheckSymbol says what keeps a name from being a symbol.
func CheckSymbol(symbol string) error {
	switch {
	case strings.TrimSpace(symbol) == "":
		return errors.New("it is blank")
	case len(symbol) > maxSymbolBytes:
		return fmt.Errorf("it is longer than %d bytes", maxSymbolBytes)
	case !utf8.ValidString(symbol):
		return errors.New("it is not UTF-8")
	case strings.ContainsFunc(symbol, unicode.IsControl):
		return errors.New("it has a control character")
	}
	return nil
}

// normalize takes off the padding of fixed-width feeds, and gives an accent one spelling.
func normalize(symbol string) string { return norm.NFC.String(strings.TrimSpace(symbol)) }

// A symbolCache maps the text of a field to its symbol.
type symbolCache map[string]string

func (d *Decoder) hasSymbol(r *symbolReader, e event) bool {
	v, _ := d.find(r.field, e)
	return !v.IsEmpty()
}

func (d *Decoder) readSymbol(r *symbolReader, e event) (string, *Error) {
	v, from := d.find(r.field, e)
	v = unwrap(v)
	if v.IsEmpty() {
		return "", broken(BadSymbol, "the symbol is missing: it must be in %v", r.field)
	}
	if v.Kind() != jsondoc.String && v.Kind() != jsondoc.Number {
		return "", wrong(BadSymbol, from, v, "a symbol, as a string or a number")
	}
	cache := d.symbolCache(r.pattern)
	symbol, known := cache[string(v.Text())]
	if known {
		return symbol, nil
	}

	text := string(v.Text())
	symbol = text
	if r.pattern != nil {
		match := r.pattern.FindStringSubmatch(text)
		if match == nil {
			return "", wrong(BadSymbol, from, v, "text that matches the symbol_pattern "+r.pattern.String())
		}
		symbol = match[1]
	}
	symbol = normalize(symbol)
	if err := CheckSymbol(symbol); err != nil {
		return "", broken(BadSymbol, "%v is %s, which is no symbol: %v", from, show(v), err)
	}
	if alias, ok := d.mapping.aliases[symbol]; ok {
		symbol = alias
	}
	if len(cache) >= maxCachedSymbols {
		clear(cache)
	}
	if len(text) <= 2*maxSymbolBytes {
		cache[text] = symbol
	}
	return symbol, nil
}

// symbolCache returns the cache of the rules that have the given pattern, or none.
func (d *Decoder) symbolCache(pattern *regexp.Regexp) symbolCache {
	if pattern == nil {
		return d.symbols
	}
	if d.symbolsByPattern[pattern] == nil {
		d.symbolsByPattern[pattern] = symbolCache{}
	}
	return d.symbolsByPattern[pattern]
}
