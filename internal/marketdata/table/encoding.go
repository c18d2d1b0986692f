package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/transform"
)

// Encoding says how to choose a text file's encoding.
type Encoding struct {
	// Name is the encoding to use unless the file has a byte-order mark, or "" to infer it.
	Name string
	// Score rates a decoded text. The code page with the highest score is used.
	Score func(text string) int
}

// codePages are tried in this order on text that is not Unicode.
var codePages = []string{
	"windows-1252", "windows-1250", "windows-1251", "windows-1254", "windows-1253",
	"shift_jis", "gbk", "big5", "euc-kr",
}

// KnowsEncoding reports whether name is an encoding that can be read.
func KnowsEncoding(name string) bool {
	_, err := htmlindex.Get(name)
	return err == nil
}

// decoded returns the source as UTF-8.
func (s *Source) decoded(enc Encoding) (*Source, error) {
	r, err := s.open()
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(r, 64<<10))
	if err != nil {
		return nil, err
	}
	switch kind := unsupportedFormat(head); kind {
	case "":
	case "JSON":
		return nil, errors.New("this is JSON, but not a recording with one message a line; jq -c . makes it one")
	default:
		return nil, fmt.Errorf("this is %s, not a table that can be read; save the prices as CSV, Parquet or .xlsx", kind)
	}
	name, mark := byteOrderMark(head)
	if name == "" {
		name = enc.Name
	}
	if name == "" {
		name = inferEncoding(head, enc.Score)
	}
	decoding, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("encoding %q: %w", name, err)
	}
	if isBinary(decode(decoding, head[mark:])) {
		return nil, fmt.Errorf("this is not %s text; save the prices as CSV or .xlsx, or give --encoding", name)
	}
	text := *s
	text.Encoding, text.Guessed = name, mark == 0 && enc.Name == "" && slices.Contains(codePages, name)
	text.open = func() (io.Reader, error) {
		r, err := s.open()
		if err != nil {
			return nil, err
		}
		if _, err := io.CopyN(io.Discard, r, int64(mark)); err != nil {
			return nil, err
		}
		if name == "utf-8" {
			return r, nil
		}
		return transform.NewReader(r, decoding.NewDecoder()), nil
	}
	return &text, nil
}

// unsupportedFormat names the files that are most often taken for a table.
func unsupportedFormat(head []byte) string {
	if bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")) {
		return "an old .xls or a password-protected workbook"
	}
	start := strings.ToLower(string(bytes.TrimSpace(head[:min(len(head), 64)])))
	for kind, signs := range map[string][]string{
		"a web page or XML":     {"<!doctype", "<html", "<?xml", "<table"},
		"JSON":                  {`{"`, "{\n", "{\r", "[{", "[[", "[\n", "[\r"},
		"a PDF":                 {"%pdf"},
		"a packed Parquet file": {"par1"},
	} {
		for _, sign := range signs {
			if strings.HasPrefix(start, sign) {
				return kind
			}
		}
	}
	return ""
}

func byteOrderMark(head []byte) (name string, length int) {
	for mark, name := range map[string]string{"\xef\xbb\xbf": "utf-8", "\xff\xfe": "utf-16le", "\xfe\xff": "utf-16be"} {
		if bytes.HasPrefix(head, []byte(mark)) {
			return name, len(mark)
		}
	}
	return "", 0
}

func inferEncoding(head []byte, score func(string) int) string {
	// Digits in UTF-16 have a zero in every other byte.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/4:
		return "utf-16le"
	case zeros[0] > len(head)/4:
		return "utf-16be"
	}
	if isMostlyUTF8(head) {
		return "utf-8"
	}
	best, most := "", -1
	for _, name := range codePages {
		page, _ := htmlindex.Get(name) // all are known
		if n := score(decode(page, head[:min(len(head), 4<<10)])); n > most {
			best, most = name, n
		}
	}
	return best
}

// isMostlyUTF8 allows an invalid byte among many valid characters, and a last one cut short.
func isMostlyUTF8(head []byte) bool {
	good, bad := 0, 0
	for len(head) > 0 && utf8.FullRune(head) {
		r, size := utf8.DecodeRune(head)
		if size > 1 {
			good++
		} else if r == utf8.RuneError {
			bad++
		}
		head = head[size:]
	}
	return good >= 10*bad
}

// isBinary reports whether more than one character in fifty is a control code.
func isBinary(text string) bool {
	codes := 0
	for i := range len(text) {
		if text[i] < '\t' || text[i] > '\r' && text[i] < '\x1a' {
			codes++
		}
	}
	return 50*codes > len(text)
}

func decode(enc encoding.Encoding, b []byte) string {
	text, _ := enc.NewDecoder().Bytes(b) // a bad byte becomes U+FFFD
	return string(text)
}
