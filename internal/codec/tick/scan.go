package tick

// scanFlat finds the fields of the usual tick without allocating: an object
// with no nesting and no escapes. For anything else, valid or not, it reports
// false and leaves the verdict to encoding/json.
func scanFlat(s []byte) (f fields, ok bool) {
	i := skipSpace(s, 0)
	for opener := byte('{'); at(s, i) == opener; opener = ',' {
		nameStart := skipSpace(s, i+1)
		nameEnd := skipString(s, nameStart)
		if nameEnd < 0 {
			return f, false
		}
		colon := skipSpace(s, nameEnd)
		valueStart := skipSpace(s, colon+1)
		valueEnd := skipScalar(s, valueStart)
		if at(s, colon) != ':' || valueEnd < 0 {
			return f, false
		}
		f.set(s[nameStart+1:nameEnd-1], s[valueStart:valueEnd])
		if i = skipSpace(s, valueEnd); at(s, i) == '}' {
			return f, skipSpace(s, i+1) == len(s)
		}
	}
	return f, false
}

// at returns s[i], or 0 past the end.
func at(s []byte, i int) byte {
	if i < len(s) {
		return s[i]
	}
	return 0
}

// Each skip function returns the index after what starts at i, or -1 if
// something else starts there.

func skipSpace(s []byte, i int) int {
	for c := at(s, i); c == ' ' || c == '\n' || c == '\r' || c == '\t'; c = at(s, i) {
		i++
	}
	return i
}

func skipScalar(s []byte, i int) int {
	switch at(s, i) {
	case '"':
		return skipString(s, i)
	case 't':
		return skipWord(s, i, "true")
	case 'f':
		return skipWord(s, i, "false")
	case 'n':
		return skipWord(s, i, "null")
	}
	return skipNumber(s, i)
}

func skipWord(s []byte, i int, word string) int {
	if end := i + len(word); end <= len(s) && string(s[i:end]) == word {
		return end
	}
	return -1
}

func skipString(s []byte, i int) int {
	if at(s, i) != '"' {
		return -1
	}
	if end, plain := plainText(s, i+1); plain && end < len(s) {
		return end + 1
	}
	return -1
}

// plainText returns the index of the next quote, or len(s), and whether the
// text before it stands for itself in a JSON string.
func plainText(s []byte, i int) (end int, plain bool) {
	for ; i < len(s) && s[i] != '"'; i++ {
		if s[i] < ' ' || s[i] == '\\' {
			return i, false
		}
	}
	return i, true
}

func skipNumber(s []byte, i int) int {
	if at(s, i) == '-' {
		i++
	}
	if at(s, i) == '0' {
		i++
	} else if i = skipDigits(s, i); i < 0 {
		return -1
	}
	if at(s, i) == '.' {
		if i = skipDigits(s, i+1); i < 0 {
			return -1
		}
	}
	if c := at(s, i); c != 'e' && c != 'E' {
		return i
	}
	if c := at(s, i+1); c == '+' || c == '-' {
		i++
	}
	return skipDigits(s, i+1)
}

func skipDigits(s []byte, i int) int {
	start := i
	for at(s, i)-'0' <= 9 {
		i++
	}
	if i == start {
		return -1
	}
	return i
}
