package filename

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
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

const monthNames = `jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?`

// WholeOf returns the history that a file would be a part of. A number is taken
// for a year only if it is near those of the file's rows, since tickers are numbers too.
func WholeOf(path string, firstYear, lastYear int) Whole {
	var folders []string
	for folder := range strings.SplitSeq(filepath.ToSlash(filepath.Dir(path)), "/") {
		key, value, partitioned := strings.Cut(folder, "=")
		if !partitioned {
			value = Stem(key)
		}
		value = undated(value, firstYear, lastYear)
		if value != "" && value != "daily" && value != "monthly" {
			folders = append(folders, value)
		}
	}
	whole := Whole{Folder: strings.Join(folders, "/")}
	if !IsShard(path) {
		whole.Stem = undated(Stem(path), firstYear, lastYear)
	}
	return whole
}

// IsShard reports whether a file is one of a data set's, whose rows may be spread over them in any order.
func IsShard(path string) bool { return shard.MatchString(Stem(path)) }

func undated(name string, firstYear, lastYear int) string {
	const separators = "-_. ()"
	var kept strings.Builder
	for _, token := range tokens.FindAllString(name, -1) {
		word := strings.TrimRight(token, separators)
		if counter.MatchString(word) {
			continue
		}
		if match := period.FindStringSubmatch(word); match != nil {
			year, _ := strconv.Atoi(match[2]) // the pattern admits only digits
			// A full date may be that of the download.
			if len(match[3]) >= 4 || firstYear-1 <= year && year <= lastYear+1 {
				word, token = match[1], match[1]+token[len(word):]
			}
		} else if _, err := strconv.Atoi(word); err == nil && len(word) == 6 && word[:2] == strconv.Itoa(10000 + firstYear)[3:] && kept.Len() > 0 {
			word = "" // a date as yymmdd
		}
		if word != "" {
			kept.WriteString(token)
		}
	}
	return strings.TrimRight(kept.String(), separators)
}

// Name returns the stem, or the folder's name if there is none.
func (w Whole) Name() string { return cmp.Or(w.Stem, w.Folder[strings.LastIndex(w.Folder, "/")+1:]) }

// Symbol returns the name without what it says of sampling: BTCUSDT for BTCUSDT-1h.
func (w Whole) Symbol() string {
	withoutDetail := func(name string) string {
		words := slices.DeleteFunc(tokens.FindAllString(name, -1), func(token string) bool {
			return detail.MatchString(strings.TrimRight(token, "-_. ()"))
		})
		return strings.TrimRight(strings.Join(words, ""), "-_. ()")
	}
	for _, name := range slices.Backward(append(strings.Split(w.Folder, "/"), w.Stem)) {
		if symbol := withoutDetail(name); symbol != "" {
			return symbol
		}
	}
	return w.Name()
}
