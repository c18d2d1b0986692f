package jsondoc

import (
	"encoding/binary"
	"math/bits"
	"strings"
)

// IsNumber reports whether text is a JSON number.
func IsNumber(text []byte) bool { return skipNumber(text, 0) == len(text) }

// at returns s[i], or 0 if i is -1 or past the end.
func at(s []byte, i int) byte {
	if uint(i) < uint(len(s)) {
		return s[i]
	}
	return 0
}

func skipSpace(s []byte, i int) int {
	for uint(i) < uint(len(s)) && s[i] <= ' ' && (s[i] == ' ' || s[i] == '\n' || s[i] == '\r' || s[i] == '\t') {
		i++
	}
	return i
}

func skipWord(s []byte, i int, word string) int {
	end := i + len(word)
	if end <= len(s) && string(s[i:end]) == word {
		return end
	}
	return -1
}

// skipString expects a quote at i. It also reports whether the string has escapes.
func skipString(s []byte, i int) (end int, form spanForm) {
	for i++; i > 0; {
		for i+8 <= len(s) {
			special := specialBytes(binary.LittleEndian.Uint64(s[i:]))
			i += bits.TrailingZeros64(special) / 8
			if special != 0 {
				break
			}
		}
		switch c := at(s, i); {
		case c == '"':
			return i + 1, form
		case c == '\\':
			i, form = skipEscape(s, i), escaped
		case c < ' ':
			return -1, form
		default:
			i++
		}
	}
	return -1, form
}

// specialBytes sets the high bit of the first byte in word that is a quote, a
// backslash or a control character. Bits above that one mean nothing.
func specialBytes(word uint64) uint64 {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	quotes, backslashes := word^(ones*'"'), word^(ones*'\\')
	return ((quotes - ones) | (backslashes - ones) | (word - ones*' ')) &^ word & highs
}

func skipEscape(s []byte, i int) int {
	if strings.IndexByte(escapeLetters, at(s, i+1)) >= 0 {
		return i + 2
	}
	if _, ok := codeUnit(s[i:]); ok {
		return i + codeUnitLength
	}
	return -1
}

func skipNumber(s []byte, i int) int {
	if at(s, i) == '-' {
		i++
	}
	if at(s, i) == '0' {
		i++
	} else {
		i = skipDigits(s, i)
	}
	if at(s, i) == '.' {
		i = skipDigits(s, i+1)
	}
	if at(s, i)|0x20 != 'e' {
		return i
	}
	if at(s, i+1) == '+' || at(s, i+1) == '-' {
		i++
	}
	return skipDigits(s, i+1)
}

func skipDigits(s []byte, i int) int {
	start := i
	for uint(i) < uint(len(s)) && s[i]-'0' <= 9 {
		i++
	}
	if i == start {
		return -1
	}
	return i
}
