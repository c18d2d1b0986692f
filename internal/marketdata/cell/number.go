// Package cell reads the numbers and times that people and spreadsheets write.
// It is strict about what it does not know: a cell it cannot account for in
// full is refused, never read in part.
package cell

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/width"
)

// DecimalMark is the character between a number's whole part and its fraction.
type DecimalMark byte

// The decimal marks. Whichever is not in use may separate thousands.
const (
	Point DecimalMark = '.'
	Comma DecimalMark = ','
)

// Content is what a cell turned out to hold.
type Content uint8

// The contents of a cell.
const (
	Text    Content = iota // anything else
	Missing                // nothing, or a word for it
	Plain                  // a number
	Percent                // a number with a per cent sign, given as a fraction
)

// IsNumber reports whether the cell has a value.
func (c Content) IsNumber() bool { return c >= Plain }

// Number reads a finite number, which may carry thousands separators, a
// currency, a per cent sign or an accountant's brackets.
func Number(s string, mark DecimalMark) (float64, Content) {
	if v, ok := plainNumber(s, mark); ok {
		return v, Plain
	}
	if isMissing(s) {
		return 0, Missing
	}
	return formattedNumber(s, mark)
}

// Classify tells what a cell holds under whichever decimal mark suits it.
func Classify(s string) Content {
	if _, content := Number(s, Point); content != Text {
		return content
	}
	_, content := Number(s, Comma)
	return content
}

// AnyNumber reads a plain number under whichever decimal mark suits it, the point first.
func AnyNumber(s string) (float64, bool) {
	v, content := Number(s, Point)
	if content == Text {
		v, content = Number(s, Comma)
	}
	return v, content == Plain
}

// plainNumber reads -ddd.ddd, which is nearly every cell of nearly every file.
func plainNumber(s string, mark DecimalMark) (float64, bool) {
	body := strings.TrimPrefix(s, "-")
	var mantissa uint64
	digits, markAt := 0, -1
	for i := range len(body) {
		switch c := body[i]; {
		case isDigit(c):
			mantissa = mantissa*10 + uint64(c-'0')
			digits++
		case c == byte(mark) && markAt < 0:
			markAt = i
		default:
			return scientific(s, c, mark)
		}
	}
	if digits == 0 {
		return 0, false
	}
	if digits > 19 || mantissa >= 1<<53 {
		return parseFloat(s, mark)
	}
	// Both operands are exact, so the quotient is correctly rounded.
	v := float64(mantissa)
	if markAt >= 0 {
		v /= math.Pow10(digits - markAt)
	}
	if len(body) < len(s) {
		v = -v
	}
	return v, true
}

// scientific reads s if next, its first character after the digits, begins an exponent.
func scientific(s string, next byte, mark DecimalMark) (float64, bool) {
	if next != 'e' && next != 'E' || mark == Comma && strings.Contains(s, ".") {
		return 0, false
	}
	return parseFloat(s, mark)
}

func parseFloat(s string, mark DecimalMark) (float64, bool) {
	if mark == Comma {
		s = strings.Replace(s, ",", ".", 1)
	}
	v, err := strconv.ParseFloat(s, 64)
	return v, err == nil
}

var missingWords = wordSet(`na n/a n.a. n.a nan -nan nat null nil none <na> (null) \n missing nd n/d n.d.
	n.v. k.a. nv nc n.c. s/d b/d brak н/д undefined unavailable holiday closed`)

func isMissing(s string) bool {
	if strings.Trim(s, "-–—.?*: ") == "" {
		return true
	}
	if s[0] == '#' { // a spreadsheet's #N/A, #VALUE! and their translations
		return len(s) == 1 || !isDigit(s[1])
	}
	s = strings.ToLower(s)
	return missingWords[s] || s == "no data" || s == "not available"
}

var plainSigns = strings.NewReplacer("−", "-", "–", "-", "\u200e", "", "\u200f", "")

// formattedNumber reads a number with signs around it or separators inside it.
func formattedNumber(s string, mark DecimalMark) (float64, Content) {
	if !IsASCII(s) {
		s = plainSigns.Replace(width.Fold.String(Unicode(s)))
	}
	first, last := strings.IndexAny(s, "0123456789"), strings.LastIndexAny(s, "0123456789")
	if first < 0 {
		return 0, Text
	}
	if first > 0 && s[first-1] == byte(mark) && !strings.ContainsFunc(s[:first], unicode.IsLetter) {
		first--
	}
	v, ok := plainNumber(ungroup(s[first:last+1], mark), mark)
	if !ok {
		return 0, Text
	}
	before, after := s[:first], s[last+1:]
	signs := before + after
	minus, brackets := strings.Count(signs, "-"), strings.Contains(before, "(") && strings.Contains(after, ")")
	if minus > 1 || !brackets && strings.ContainsAny(signs, "()") {
		return 0, Text
	}
	if minus == 1 || brackets {
		v = -v
	}
	before, after = strings.TrimFunc(before, isSign), strings.TrimFunc(after, isSign)
	switch {
	case before == "" && after == "%", before == "%" && after == "":
		return v / 100, Percent
	case !IsCurrency(before):
		return 0, Text
	case IsCurrency(after):
		return v, Plain
	}
	v *= multiples[after]
	if multiples[after] == 0 || math.IsInf(v, 0) {
		return 0, Text
	}
	return v, Plain
}

var multiples = map[string]float64{"k": 1e3, "K": 1e3, "M": 1e6, "B": 1e9}

func isSign(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("+-()", r) }

// ungroup removes thousands separators, or gives "" if they stand where none
// can. Groups have three digits, or in India two before the last.
func ungroup(s string, mark DecimalMark) string {
	whole, _, _ := strings.Cut(s, string(rune(mark)))
	isSeparator := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(".,'’", r) }
	at := strings.IndexFunc(whole, isSeparator)
	if at < 0 {
		return s
	}
	separator, _ := utf8.DecodeRuneInString(whole[at:])
	groups := strings.Split(whole, string(separator))
	if at == 0 || at > 3 || s[0] == '0' || len(groups[len(groups)-1]) != 3 {
		return ""
	}
	for _, group := range groups[1:] {
		if len(group) != 2 && len(group) != 3 || !IsDigits(group) {
			return ""
		}
	}
	return strings.Join(groups, "") + s[len(whole):]
}

var currencyWords = wordSet(`usd eur gbp gbx jpy chf cad aud nzd cny rmb hkd sgd inr krw twd brl mxn zar try
	rub pln czk huf ron sek nok dkk ils thb idr myr php ars clp cop aed sar usdt usdc btc
	zł kč kr kr. ft lei tl fr. sfr. rs rs. rp rm p руб руб. 円 元 원`)

// IsCurrency reports whether s is empty or names money: €, US$, CHF, zł.
func IsCurrency(s string) bool {
	if letters := strings.TrimFunc(s, func(r rune) bool { return unicode.Is(unicode.Sc, r) }); letters != s {
		return len(letters) <= 3 && !strings.ContainsFunc(letters, func(r rune) bool { return !unicode.IsUpper(r) })
	}
	return s == "" || currencyWords[strings.ToLower(s)]
}

// Unicode returns s as valid UTF-8. A file can be ASCII for as far as its
// encoding was judged, and hold a Windows-1252 character further down.
func Unicode(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	decoded, _ := charmap.Windows1252.NewDecoder().String(s) // every byte decodes
	return decoded
}

// IsDigits reports whether s is one or more digits and nothing else.
func IsDigits(s string) bool { return s != "" && digitRun(s) == len(s) }

func digitRun(s string) int {
	n := 0
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return n
}

func isDigit(c byte) bool { return c-'0' <= 9 }

// IsASCII reports whether s reads the same in every code page.
func IsASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf })
}

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}
