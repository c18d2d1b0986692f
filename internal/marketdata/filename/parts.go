package filename

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A Whole is what the files of one history have in common, once dates and part
// numbers are taken out of their paths.
type Whole struct {
	Folder string
	Stem   string // such as BTCUSDT-1h; "" if the files have only dates or numbers for names
}

var (
	tokens = regexp.MustCompile(`[^-_. ()]+[-_. ()]*`)
	// period is a year, perhaps with a month and day or a quarter, and a symbol run on before it.
	period  = regexp.MustCompile(`(?i)^(\pL*?)(?:` + monthNames + `|q[1-4])?((?:19|20)\d\d)(\d\d|\d{4}(?:t?\d{2,6}z?)?|[qhmw]\d\d?)?$`)
	counter = regexp.MustCompile(`(?i)^(?:\d\d?|part\d*|[qh][1-4]|w\d\d|to|` + monthNames + `)$`)
	// shard is how Spark, Arrow, DuckDB and polars name the files of a data set.
	shard = regexp.MustCompile(`(?i)^(?:part[-_.]?\d.*|data_\d+|0{4}\d+|[0-9a-f]{32}-\d+)$`)
	// detail says how a symbol's prices were sampled.
	detail = regexp.MustCompile(`(?i)^(?:\d+(?:s|m|min|h|d|w|mo)|[mhd]\d\d?|(?:agg)?trades?|quotes?|ticks?|klines?|bars|candles|minute|hourly|daily)$`)
)

const separators = "-_. ()"

const monthNames = `jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?`

// Years are the first and last of a file's rows. A number in its path is taken
// for a year only if it is near them, since tickers are numbers too.
type Years struct{ First, Last int }

// WholeOf returns the history that a file would be a part of.
func WholeOf(path string, years Years) Whole {
	return (&dateStripper{years: years, stripNumbers: true}).whole(path)
}

// NumberedWholeOf is WholeOf where small numbers before the date tell series
// apart, as in stock_1_2024.csv and stock_2_2024.csv.
func NumberedWholeOf(path string, years Years) Whole {
	return (&dateStripper{years: years}).whole(path)
}

// IsShard reports whether a file is one of a data set's, whose rows may be spread over them in any order.
func IsShard(path string) bool { return shard.MatchString(Stem(path)) }

// A dateStripper takes the dates out of a path, from left to right.
type dateStripper struct {
	years        Years
	stripNumbers bool // and the names of months; it is set from the first year on
}

func (d *dateStripper) whole(path string) Whole {
	var folders []string
	always := d.stripNumbers
	for folder := range strings.SplitSeq(filepath.ToSlash(filepath.Dir(path)), "/") {
		key, value, partitioned := strings.Cut(folder, "=")
		if !partitioned {
			value = Stem(key)
		}
		value = d.strip(value)
		if value != "" && value != "daily" && value != "monthly" {
			folders = append(folders, value)
			d.stripNumbers = always
		}
	}
	whole := Whole{Folder: strings.Join(folders, "/")}
	if !IsShard(path) {
		whole.Stem = d.strip(Stem(path))
	}
	return whole
}

func (d *dateStripper) strip(name string) string {
	var kept strings.Builder
	for i, token := range tokens.FindAllString(name, -1) {
		word := strings.TrimRight(token, separators)
		ticker := i == 0 && len(word) == 3 && word == strings.ToUpper(word) // MAR is a hotel company
		if d.stripNumbers && counter.MatchString(word) && !ticker {
			continue
		}
		symbol, dated := d.cutDate(word, kept.Len() > 0)
		d.stripNumbers = d.stripNumbers || dated
		if symbol != "" {
			kept.WriteString(symbol + token[len(word):])
		}
	}
	return strings.TrimRight(kept.String(), separators)
}

// cutDate returns what a word has before its date. A year of two digits counts only after a symbol.
func (d *dateStripper) cutDate(word string, afterSymbol bool) (before string, found bool) {
	if match := period.FindStringSubmatch(word); match != nil {
		year, _ := strconv.Atoi(match[2]) // the pattern admits only digits
		fullDate := len(match[3]) >= 4    // which may be that of the download
		if fullDate || d.years.First-1 <= year && year <= d.years.Last+1 {
			return match[1], true
		}
	}
	if day, err := time.Parse("060102", word); err == nil && afterSymbol && day.Year() == d.years.First {
		return "", true
	}
	return word, false
}

// Name returns the stem, or the folder's name if there is none.
func (w Whole) Name() string { return cmp.Or(w.Stem, w.Folder[strings.LastIndex(w.Folder, "/")+1:]) }

// Symbol returns the name without what it says of sampling: BTCUSDT for BTCUSDT-1h.
func (w Whole) Symbol() string {
	withoutDetail := func(name string) string {
		words := slices.DeleteFunc(tokens.FindAllString(name, -1), func(token string) bool {
			return detail.MatchString(strings.TrimRight(token, separators))
		})
		return strings.TrimRight(strings.Join(words, ""), separators)
	}
	for _, name := range slices.Backward(append(strings.Split(w.Folder, "/"), w.Stem)) {
		if symbol := withoutDetail(name); symbol != "" {
			return symbol
		}
	}
	return w.Name()
}
