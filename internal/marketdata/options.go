package marketdata

import (
	"context"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/table"
)

// Options are the flags of the reader, as they were typed. The zero value
// infers everything and pairs the first series with each of the others.
type Options struct {
	X        string
	Y        []string
	From, To string   // dates or times, inclusive
	Every    string   // an interval to resample to
	MaxGap   string   // the longest time that a return may span
	Lags     []string // [NAME=]ROWS or [NAME=]DURATION

	DropSpikes   bool // leave out a lone price that the next takes back
	DropFilled   bool // leave out rows that only repeat the prices before them
	AllowUntimed bool // admit a plain sample, which has no times

	// Overrides replace guesses about the files. The keys are flags without their
	// dashes. A value holds for every file, or as FILE=VALUE for one.
	Overrides map[string][]string

	// ReadRecording, unless nil, is offered each file first. It returns no table
	// and no error for a file that is not a recording of a feed.
	ReadRecording func(ctx context.Context, path string, in table.Input) (*pricefile.Table, error)

	Stdin io.Reader // what the path "-" reads
	// Warn is called with a message about suspect data and dropped rows as series are aligned.
	Warn func(message string)
	// Progress is called with the index of a path and the share of it that has been read.
	Progress func(file int, done float64)
}

// plan is the parsed Options.
type plan struct {
	Options
	from, to      bound
	every, maxGap int64 // in ns; 0 for off
	lags          []lag
}

// bound is one end of the rows to use.
type bound struct {
	time   int64
	isDate bool // it is compared with a row's date as written, not with its instant
}

// lag moves a series later, by rows or by time.
type lag struct {
	name string // "" for every series but X
	rows int
	time int64
}

func (o Options) plan(paths []string) (p plan, err error) {
	p.Options = o
	if len(paths) == 0 {
		return p, pricefile.FlagErrorf("name at least one price file")
	}
	if first := slices.Index(paths, Stdin); first >= 0 && (o.Stdin == nil || slices.Contains(paths[first+1:], Stdin)) {
		return p, pricefile.FlagErrorf(`standard input, "-", can be read only once`)
	}
	if p.from, err = parseBound("from", o.From, math.MinInt64); err != nil {
		return p, err
	}
	if p.to, err = parseBound("to", o.To, math.MaxInt64); err != nil {
		return p, err
	}
	if p.from.time > p.to.time && (!p.to.isDate || cell.Midnight(p.from.time) > p.to.time) {
		return p, pricefile.FlagErrorf("--from %s is after --to %s; swap them", o.From, o.To)
	}
	if p.every, err = parseInterval("every", o.Every); err != nil {
		return p, err
	}
	if p.every > cell.Day && p.every%cell.Day != 0 {
		return p, pricefile.FlagErrorf("--every: %q is longer than a day, so it must be whole days, such as 2d or 1w", o.Every)
	}
	if p.maxGap, err = parseInterval("max-gap", o.MaxGap); err != nil {
		return p, err
	}
	for _, text := range o.Lags {
		l, err := parseLag(text)
		if err != nil {
			return p, err
		}
		p.lags = append(p.lags, l)
	}
	return p, nil
}

func parseBound(flag, text string, unset int64) (bound, error) {
	if text == "" {
		return bound{time: unset}, nil
	}
	// A year or a month stands for all of its days.
	for layout, months := range map[string]int{"2006": 12, "2006-01": 1} {
		if t, err := time.Parse(layout, text); err == nil {
			if flag == "to" {
				t = t.AddDate(0, months, -1)
			}
			text = t.Format(time.DateOnly)
		}
	}
	stamp, ok := new(cell.TimeFormat).Parse(text)
	if !ok {
		return bound{}, pricefile.FlagErrorf("--%s: %q is not a date such as 2020-03-16, or a time such as 2020-03-16T14:30:00Z", flag, text)
	}
	return bound{stamp.Wall - int64(stamp.Offset)*int64(time.Second), !strings.Contains(text, ":")}, nil
}

var daysOrWeeks = regexp.MustCompile(`^([-+]?\d{1,4})([dDwW])$`)

// parseDuration reads what time.ParseDuration does, and 5min, 1d and 2w.
func parseDuration(text string) (int64, bool) {
	if match := daysOrWeeks.FindStringSubmatch(text); match != nil {
		days, _ := strconv.ParseInt(match[1], 10, 64) // the pattern admits only numbers
		if strings.EqualFold(match[2], "w") {
			days *= 7
		}
		return days * cell.Day, max(days, -days) <= 3660
	}
	d, err := time.ParseDuration(strings.Replace(text, "min", "m", 1))
	return int64(d), err == nil && int64(d.Abs()) <= 3660*cell.Day
}

func parseInterval(flag, text string) (int64, error) {
	d, ok := parseDuration(text)
	if text != "" && (!ok || d <= 0) {
		return 0, pricefile.FlagErrorf("--%s: %q is not a length of time such as 30s, 5m, 1h, 1d or 1w", flag, text)
	}
	return d, nil
}

func parseLag(text string) (lag, error) {
	at := strings.LastIndex(text, "=")
	l, amount := lag{name: text[:max(at, 0)]}, text[at+1:]
	if rows, err := strconv.ParseInt(amount, 10, 32); err == nil {
		l.rows = int(rows)
		return l, nil
	}
	var ok bool
	if l.time, ok = parseDuration(amount); !ok {
		return l, pricefile.FlagErrorf("--lag: %q is not a number of rows or a length of time, such as 1, nikkei=-1 or spy=30m", text)
	}
	return l, nil
}
