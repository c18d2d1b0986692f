package jsondoc

import (
	"bytes"
	"regexp"
)

var stringOrNonFinite = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

// ReplaceNonFinite makes JSON of the bare words that Python writes for numbers
// that are not finite. NaN becomes null, and an infinity becomes a string.
func ReplaceNonFinite(text []byte) []byte {
	if !bytes.Contains(text, []byte("NaN")) && !bytes.Contains(text, []byte("Infinity")) {
		return text
	}
	return stringOrNonFinite.ReplaceAllFunc(text, func(token []byte) []byte {
		switch token[0] {
		case '"':
			return token
		case 'N':
			return []byte("null")
		}
		return []byte(`"` + string(token) + `"`)
	})
}
