// Package label tells from a column's name what the column holds.
package label

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Role is what a column holds.
type Role uint8

// The roles. Where the words of a label disagree the later role wins, so that
// "Open Price" is a Range and "Close Time" a Time.
const (
	Unknown  Role = iota // a name, most likely of a series
	filler               // a word that says nothing
	Year                 // the year of a date written in three columns
	Month                // its month
	Day                  // its day, or a whole date
	Level                // a price by a word that could also be a name: value, index, rate
	Quote                // a bid or an ask
	Price                // a price of no stated moment
	Last                 // the last trade
	Close                // the closing or settlement price
	Adjusted             // the close, adjusted for splits and dividends
	Range                // the open, high or low
	Return               // a return or change
	Name                 // names or describes the row's instrument
	Symbol               // names the row's instrument
	Other                // a statistic by a word that could also be in a name: spread, size, average
	Volume               // a volume or count, which is never a series
	Time                 // a date, a time of day or both
)

// IsClosing reports whether the role is that of the price at a period's end.
func (r Role) IsClosing() bool { return r >= Last && r <= Adjusted }

// IsPrice reports whether the role is that of a price that can be used.
func (r Role) IsPrice() bool { return r >= Level && r <= Adjusted }

// Label is a parsed column name.
type Label struct {
	Text       string
	Role       Role
	Instrument string // what is left without the known words: AAPL in "AAPL.Close"
	Percent    bool   // it says that the values are per cent
}

// Is reports whether the label has the role and says nothing more.
func (l Label) Is(role Role) bool { return l.Role == role && l.Instrument == "" }

// annotations are an item number, as in "4. close", and a currency or zone in brackets.
var annotations = regexp.MustCompile(`(?i)^\d+[a-z]?\.\s|[(\[]\s*(in )?(usd|eur|gbp|gbx|jpy|chf|cad|aud|cny|inr|brl|utc|gmt|\pS|元|円)\s*[)\]]`)

// Parse reads a column's name.
func Parse(text string) Label {
	l := Label{Text: text, Percent: SaysPercent(text)}
	text = annotations.ReplaceAllString(text, "")
	from, to := len(text), 0 // the span of the unknown words
	var adjusted, unadjusted, index bool
	mixedCase := strings.ContainsFunc(text, unicode.IsLower)
	for _, w := range words(text) {
		folded := fold(text[w.from:w.to])
		role, whole := lookUp(folded)
		if mixedCase && IsTickerShaped(text[w.from:w.to]) && folded != "utc" && folded != "gmt" {
			role, whole = Unknown, false // LOW in "LOW.Close"
		}
		adjusted = adjusted || role == Adjusted
		unadjusted = unadjusted || unadjustedWords[folded]
		index = index || folded == "index"
		l.Role = max(l.Role, role)
		if !whole {
			from, to = min(from, w.from), w.to
		}
	}
	if adjusted && unadjusted {
		l.Role = min(l.Role, Close)
	}
	if index && l.Role == Return && !l.Percent { // a total return index
		l.Role = Level
	}
	if l.Role <= filler {
		l.Role, l.Instrument = Unknown, l.Text
	} else if from < to {
		l.Instrument = text[from:to]
	}
	return l
}

// IsTickerShaped reports whether a word is up to four capitals.
func IsTickerShaped(word string) bool {
	return len(word) <= 4 && !strings.ContainsFunc(word, func(c rune) bool { return c < 'A' || c > 'Z' })
}

// SaysPercent reports whether text speaks of per cent.
func SaysPercent(text string) bool {
	text = strings.ToLower(text)
	return strings.Contains(text, "%") || strings.Contains(text, "percent") || strings.Contains(text, "per cent")
}

// SaysCumulative reports whether text speaks of a running total.
func SaysCumulative(text string) bool {
	return slices.ContainsFunc(words(text), func(w span) bool {
		word := fold(text[w.from:w.to])
		return word == "cum" || word == "cumret" || strings.HasPrefix(word, "cumul") || strings.HasPrefix(word, "kumul")
	})
}

// CountKnownWords counts the known words of a text, to tell a right decoding from a wrong one.
func CountKnownWords(text string) int {
	known := 0
	for _, w := range words(text) {
		word := strings.ToLower(text[w.from:w.to])
		if role, _ := lookUp(fold(word)); role > filler {
			known++
			if slices.Contains(strings.Fields(vocabulary[role]), word) { // even its accents are right
				known++
			}
		}
	}
	return known
}

// lookUp returns the role of a folded word, and whether all of it was understood.
func lookUp(word string) (role Role, whole bool) {
	if role, ok := roles[word]; ok || !strings.ContainsFunc(word, isUnspaced) {
		return role, ok
	}
	for _, known := range unspacedWords {
		if strings.Contains(word, known) {
			role, word = max(role, roles[known]), strings.Replace(word, known, "", 1)
		}
	}
	return role, word == ""
}

// isUnspaced reports whether r is of a script that runs its words together.
func isUnspaced(r rune) bool {
	return unicode.In(r, unicode.Han, unicode.Hangul, unicode.Hiragana, unicode.Katakana)
}

type span struct{ from, to int }

// words splits text at punctuation and at the humps of camelCase.
func words(text string) []span {
	var spans []span
	previous := ' '
	inWord := func(r rune) bool { return unicode.In(r, unicode.L, unicode.N, unicode.M) }
	for i, r := range text {
		if inWord(r) {
			if !inWord(previous) || unicode.IsLower(previous) && unicode.IsUpper(r) {
				spans = append(spans, span{from: i})
			}
			spans[len(spans)-1].to = i + len(string(r))
		}
		previous = r
	}
	return spans
}

// fold drops case and accents, which exports keep or lose at will.
func fold(word string) string {
	return strings.Map(func(r rune) rune {
		switch r = unicode.ToLower(r); {
		case unicode.Is(unicode.Mn, r):
			return -1
		case r == 'ł':
			return 'l'
		case r == 'ı':
			return 'i'
		}
		return r
	}, norm.NFKD.String(word))
}
