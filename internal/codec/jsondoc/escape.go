package jsondoc

import (
	"encoding/binary"
	"encoding/hex"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

const (
	escapeLetters  = `"\/bfnrt`
	escapedBytes   = "\"\\/\b\f\n\r\t"
	codeUnitLength = len(`\u0000`)
)

// AppendString appends content to dst as a JSON string. Bytes that are not
// UTF-8 are copied as they are.
func AppendString[T string | []byte](dst []byte, content T) []byte {
	dst = append(dst, '"')
	for i := range len(content) {
		switch c := content[i]; {
		case c == '"' || c == '\\':
			dst = append(dst, '\\', c)
		case c < ' ':
			dst = hex.AppendEncode(append(dst, `\u00`...), []byte{c})
		default:
			dst = append(dst, c)
		}
	}
	return append(dst, '"')
}

// content returns the bytes of a span. It undoes escapes once, however often it is asked.
func (d *Document) content(s *span) []byte {
	if s.form == plain {
		return d.text[s.start:s.end]
	}
	if s.form == escaped {
		start := len(d.unescaped)
		d.unescape(d.text[s.start:s.end])
		*s = span{int32(start), int32(len(d.unescaped)), unescaped}
	}
	return d.unescaped[s.start:s.end]
}

// unescape appends the content of a valid string to d.unescaped.
func (d *Document) unescape(s []byte) {
	for len(s) > 0 {
		switch {
		case s[0] != '\\':
			d.unescaped, s = append(d.unescaped, s[0]), s[1:]
		case s[1] != 'u':
			d.unescaped, s = append(d.unescaped, escapedBytes[strings.IndexByte(escapeLetters, s[1])]), s[2:]
		default:
			r, _ := codeUnit(s)
			s = s[codeUnitLength:]
			low, _ := codeUnit(s)
			if pair := utf16.DecodeRune(r, low); pair != utf8.RuneError {
				r, s = pair, s[codeUnitLength:]
			}
			d.unescaped = utf8.AppendRune(d.unescaped, r)
		}
	}
}

// codeUnit reads the \uXXXX at the start of s.
func codeUnit(s []byte) (rune, bool) {
	if len(s) < codeUnitLength || s[0] != '\\' || s[1] != 'u' {
		return 0, false
	}
	var unit [2]byte
	_, err := hex.Decode(unit[:], s[2:codeUnitLength])
	return rune(binary.BigEndian.Uint16(unit[:])), err == nil
}
