package price

import (
	"bytes"
	"encoding/base64"
	"math"
	"math/big"
	"strconv"

	"cotail/internal/codec/jsondoc"
)

// exactPowers are the powers of ten that a float64 holds exactly.
var exactPowers = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// parseNumber returns a value times ten to the exponent.
func parseNumber(v jsondoc.Value, exponent int, isBase64 bool) (float64, bool) {
	switch {
	case v.Kind() == jsondoc.Object:
		return parseDecimalObject(v, exponent, isBase64)
	case isBase64 && v.Kind() == jsondoc.String:
		return parseBase64(v.Text(), exponent)
	case isBase64:
		return 0, false
	}
	return parseDecimal(v.Text(), exponent)
}

// parseDecimalObject reads the usual ways to write a decimal as several fields.
func parseDecimalObject(v jsondoc.Value, exponent int, isBase64 bool) (float64, bool) {
	switch {
	case v.Member("scale").Exists(): // Debezium's VariableScaleDecimal, and Confluent's Decimal
		scale, ok := optionalInt(v.Member("scale"))
		value := v.Member("value")
		// Base64 that looks like a number would be a negative one.
		number, isNumber := parseNumber(value, exponent-scale, !jsondoc.IsNumber(value.Text()))
		return number, ok && isNumber
	case v.Member("mantissa").Exists(): // FIX's Simple Binary Encoding
		shift, ok := optionalInt(v.Member("exponent"))
		number, isNumber := parseDecimal(v.Member("mantissa").Text(), exponent+shift)
		return number, ok && isNumber
	case v.Member("units").Exists(), v.Member("nanos").Exists(), v.Member("nano").Exists():
		return parseMoney(v, exponent)
	case v.Len() == 1:
		return parseNumber(v.Child(0), exponent, isBase64)
	}
	return 0, false
}

// parseMoney reads google.type.Money, whose JSON leaves out a field that is 0.
func parseMoney(v jsondoc.Value, exponent int) (float64, bool) {
	units, unitsOK := optionalInt(v.Member("units"))
	nanos, nanosOK := optionalInt(v.Member("nanos"))
	nano, nanoOK := optionalInt(v.Member("nano"))
	number, ok := scaleInt(int64(units)*1e9+int64(nanos)+int64(nano), exponent-9)
	return number, ok && unitsOK && nanosOK && nanoOK
}

// optionalInt reads a 32-bit integer, which is 0 if it is missing.
func optionalInt(v jsondoc.Value) (int, bool) {
	if !v.Exists() {
		return 0, true
	}
	n, err := strconv.ParseInt(string(v.Text()), 10, 32)
	return int(n), err == nil
}

// parseBase64 reads a big-endian integer in two's complement, as Java's BigDecimal gives it.
func parseBase64(text []byte, exponent int) (float64, bool) {
	const maxBytes = 64
	raw, err := base64.StdEncoding.AppendDecode(make([]byte, 0, maxBytes), text)
	if err != nil || len(raw) > maxBytes {
		return 0, false
	}
	if len(raw) == 0 {
		return 0, true
	}
	if len(raw) <= 8 {
		n := int64(int8(raw[0]))
		for _, b := range raw[1:] {
			n = n<<8 | int64(b)
		}
		return scaleInt(n, exponent)
	}
	n := new(big.Int).SetBytes(raw)
	if raw[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
	}
	return parseDecimal(n.Append(nil, 10), exponent)
}

func scaleInt(n int64, exponent int) (float64, bool) {
	return parseDecimal(strconv.AppendInt(make([]byte, 0, 20), n, 10), exponent)
}

// parseDecimal returns the float nearest to text times ten to the exponent.
// So a scaled integer gives the same float as the same price written out.
func parseDecimal(text []byte, exponent int) (float64, bool) {
	const maxExactDigits = 15
	digits, count, point := uint64(0), 0, -1
	for i, c := range text {
		switch {
		case c-'0' <= 9:
			digits, count = digits*10+uint64(c-'0'), count+1
		case c == '.' && point < 0:
			point = i
		default:
			return parseAnyDecimal(text, exponent)
		}
	}
	places := -exponent
	if point >= 0 {
		places += count - point
	}
	if count == 0 || count > maxExactDigits || places < 0 || places >= len(exactPowers) {
		return parseAnyDecimal(text, exponent)
	}
	return float64(digits) / exactPowers[places], true // both are exact, so this rounds once
}

func parseAnyDecimal(text []byte, exponent int) (float64, bool) {
	text = bytes.TrimSpace(text)
	if len(bytes.Trim(text, "0123456789+-.eE")) > 0 { // ParseFloat would take Inf, NaN and hexadecimal
		return 0, false
	}
	if exponent != 0 {
		if e := bytes.IndexAny(text, "eE"); e >= 0 {
			written, err := strconv.ParseInt(string(text[e+1:]), 10, 32)
			if err != nil {
				return 0, false
			}
			text, exponent = text[:e], exponent+int(written)
		}
		text = append(append(make([]byte, 0, 32), text...), 'e')
		text = strconv.AppendInt(text, int64(exponent), 10)
	}
	number, err := strconv.ParseFloat(string(text), 64)
	return number, err == nil && !math.IsInf(number, 0)
}
