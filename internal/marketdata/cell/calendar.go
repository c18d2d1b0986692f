package cell

import (
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// timeParts holds the parts of a calendar time before their order is known.
type timeParts struct {
	numbers  [3]string // of the date
	count    int
	month    int // if it was named
	clock    [3]int
	fraction int64
	hasClock bool
	meridiem int // hours that AM or PM begins at, plus one
	offset   int
	zoned    bool
	zone     *time.Location // if the zone was named in full
	comma    bool           // one stood among the date's parts
}

func calendarStamp(s string, order Order) (Stamp, bool) {
	var w timeParts
	if len(s) < 6 || len(s) > 80 || !w.scan(s) {
		return Stamp{}, false
	}
	if w.count == 2 && w.month == 0 && strings.ContainsAny(s, ". ") { // 1987.05 is a price
		return Stamp{}, false
	}
	return w.stamp(order)
}

// NamesMonth reports whether a date spells its month out.
func NamesMonth(s string) bool {
	var w timeParts
	return w.scan(s) && w.month != 0
}

func (w *timeParts) add(numbers ...string) {
	w.count += copy(w.numbers[w.count:], numbers)
}

func (w *timeParts) dateComplete() bool { return w.count == 3 || w.count == 2 && w.month != 0 }

// scan takes s apart into numbers and words, and fails on any it has no use for.
func (w *timeParts) scan(s string) bool {
	for s != "" {
		var ok bool
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case isDigit(s[0]):
			s, ok = w.scanNumber(s)
		case unicode.IsLetter(r) && w.hasClock && isZoneName(s):
			w.zone, ok = loadZone(s)
			s = ""
		case unicode.IsLetter(r):
			end := strings.IndexFunc(s, func(r rune) bool { return !unicode.IsLetter(r) })
			if end < 0 {
				end = len(s)
			}
			s, ok = s[end:], w.scanWord(s[:end])
			if s == ".m." || s == ".M." {
				s = ""
			}
		case (r == '+' || r == '-') && (w.hasClock || w.zoned) && digitRun(s[1:]) > 0:
			s, ok = w.scanOffset(s)
		case (r == '(' || r == '[') && w.dateComplete(): // a weekday, or a zone's long name
			_, s, ok = strings.Cut(s, map[rune]string{'(': ")", '[': "]"}[r])
		default:
			w.comma = w.comma || r == ',' && !w.dateComplete()
			s, ok = s[size:], strings.ContainsRune(" -/.,'_:\u00a0\u202f", r)
		}
		if !ok {
			return false
		}
	}
	return true
}

func (w *timeParts) scanNumber(s string) (rest string, ok bool) {
	n := digitRun(s)
	digits, rest := s[:n], s[n:]
	switch {
	case w.dateComplete() || n <= 2 && strings.HasPrefix(rest, ":"):
		return w.scanClock(s)
	case n == 8 && w.count == 0 && len(rest) > 3:
		w.add(digits[:4], digits[4:6], digits[6:])
	case n <= 2 || n == 4:
		w.add(digits)
	default:
		return "", false
	}
	return rest, true
}

func (w *timeParts) scanClock(s string) (rest string, ok bool) {
	n := digitRun(s)
	if w.hasClock {
		return "", false
	}
	if n > 2 {
		return s[n:], w.packedClock(s[:n])
	}
	w.hasClock = true
	for i := range w.clock {
		w.clock[i], s = atoi(s[:n]), s[n:]
		if len(s) < 2 || !strings.ContainsRune(":.,h", rune(s[0])) || !isDigit(s[1]) {
			return s, true
		}
		s = s[1:]
		if n = digitRun(s); i < 2 && n > 2 {
			return "", false
		}
	}
	w.fraction = nanoseconds(s[:n])
	return s[n:], true
}

// packedClock reads hh, hhmm, hhmmss or hhmmssfff.
func (w *timeParts) packedClock(digits string) bool {
	if len(digits) > 6 {
		digits, w.fraction = digits[:6], nanoseconds(digits[6:])
	}
	for i := range len(digits) / 2 {
		w.clock[i] = twoDigits(digits[2*i:])
	}
	w.hasClock = true
	return len(digits)%2 == 0
}

// scanOffset reads +2, +02, +0200 or +02:00.
func (w *timeParts) scanOffset(s string) (rest string, ok bool) {
	n := digitRun(s[1:])
	hours, minutes, rest := s[1:1+n], "", s[1+n:]
	if n == 4 {
		hours, minutes = hours[:2], hours[2:]
	} else if strings.HasPrefix(rest, ":") && digitRun(rest[1:]) == 2 {
		minutes, rest = rest[1:3], rest[3:]
	}
	w.offset, w.zoned = atoi(hours)*3600+atoi(minutes)*60, true
	if s[0] == '-' {
		w.offset = -w.offset
	}
	return rest, len(hours) <= 2 && atoi(hours) <= 14 && atoi(minutes) < 60
}

func (w *timeParts) scanWord(word string) bool {
	switch word {
	case "T":
		return true
	case "Z":
		w.zoned = true
		return true
	}
	lower := strings.ToLower(word)
	if month, ok := months[lower]; ok && (w.count < 3 || w.month != 0) {
		w.month = month // of two, the first was a weekday: Spanish "mar"
		return true
	}
	if hours, ok := zones[word]; ok {
		if !w.zoned {
			w.offset, w.zoned = hours*3600, true
		}
		return true
	}
	if start, ok := meridiems[lower]; ok && w.dateComplete() {
		w.meridiem = start + 1
		return true
	}
	// An abbreviation such as CST or IST has several meanings, so it gives no offset.
	unknownZone := w.hasClock && len(word) <= 4 && strings.HasSuffix(word, "T")
	return unknownZone || ignoredWords[lower]
}

// stamp puts the parts together. The order is used only where they leave it open.
func (w *timeParts) stamp(order Order) (Stamp, bool) {
	year, month, day, ok := w.date(order)
	if !ok || len(day) > 2 || len(year) != 2 && len(year) != 4 {
		return Stamp{}, false
	}
	wall, ok := midnightOf(fullYear(year), month, atoi(day))
	hour, minute, second := w.clock[0], w.clock[1], w.clock[2]
	if w.meridiem != 0 && hour <= 12 {
		hour = hour%12 + w.meridiem - 1
	}
	seconds := hour*3600 + minute*60 + second
	if !ok || minute > 59 || second > 60 || seconds > 24*3600 {
		return Stamp{}, false
	}
	wall += int64(seconds)*int64(time.Second) + w.fraction
	if w.zone != nil && !w.zoned {
		w.offset, w.zoned = OffsetAt(wall, w.zone), true
	}
	return Stamp{Wall: wall, Offset: int32(w.offset), Zoned: w.zoned}, true
}

func (w *timeParts) date(order Order) (year string, month int, day string, ok bool) {
	a, b, c := w.numbers[0], w.numbers[1], w.numbers[2]
	switch {
	case w.month != 0 && w.count == 1:
		return a, w.month, "1", len(a) == 4
	case w.month != 0 && (len(a) == 4 || len(b) != 4 && order == YMD):
		return a, w.month, b, w.count == 2
	case w.month != 0:
		return b, w.month, a, w.count == 2
	case w.comma:
		return "", 0, "", false
	case w.count == 2:
		return a, atoi(b), "1", len(a) == 4 && len(b) == 2
	case len(a) == 4 || order == YMD:
		return a, atoi(b), c, len(b) <= 2
	case order == MDY:
		return c, atoi(a), b, true
	default:
		return c, atoi(b), a, order == DMY && len(b) <= 2
	}
}

// latestYear settles the century of two-digit years: a history is not in the future.
var latestYear = time.Now().Year() + 1

func fullYear(digits string) int {
	year := atoi(digits)
	if len(digits) == 4 {
		return year
	}
	return latestYear - (latestYear-year)%100
}

func atoi(digits string) int {
	n := 0
	for i := range len(digits) {
		n = n*10 + int(digits[i]-'0')
	}
	return n
}
