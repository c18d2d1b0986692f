package pricefile

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/label"
)

// An Action is a split or a payout that a file lists beside its prices.
type Action struct {
	Time  int64 // of the first row that trades without it
	Event label.Event
	Size  float64 // money a share, or new shares for one old
}

// eventColumn is a column that lists events of some of the table's series.
type eventColumn struct {
	index      int
	event      label.Event
	instrument string // "" if the header names none
}

// continuousFuture is how Databento names a series that rolls, as in ES.c.0.
var continuousFuture = regexp.MustCompile(`\.[cnv]\.\d+$`)

// findEvents finds the columns of events, and takes them out of those that could be series.
func (r *reader) findEvents(date int) {
	for c, l := range r.labels {
		event, instrument := label.EventOf(l.Text)
		if strings.EqualFold(l.Text, "instrument_id") && continuousFuture.MatchString(r.body[0].at(r.symbol)) {
			event, instrument = label.Contract, ""
		}
		if r.names.line > 0 {
			instrument = r.names.at(c)
		}
		onlyNumbers := slices.Equal(r.numeric, []int{c})
		if event == label.NoEvent || c == date || onlyNumbers || !r.listsEvents(c, event) {
			continue
		}
		r.events = append(r.events, eventColumn{c, event, instrument})
		r.numeric = slices.DeleteFunc(r.numeric, func(other int) bool { return other == c })
	}
}

// listsEvents reports whether a column has what its label promises, and is not
// a series that happens to be called "Dividend" or "Contract".
func (l *layout) listsEvents(column int, event label.Event) bool {
	if event == label.Contract {
		return l.content(column) == cell.Text || l.isWhole(column)
	}
	events := 0
	for _, row := range l.body {
		v, _ := cell.AnyNumber(row.at(column))
		events += count(v != 0 && (v != 1 || event != label.Split))
	}
	return 2*events <= len(l.body)+1
}

// concerns reports whether the events are those of a series, among so many.
func (e eventColumn) concerns(value valueColumn, values int) bool {
	named := strings.EqualFold(e.instrument, value.alias) || strings.EqualFold(e.instrument, value.name)
	return values == 1 || named || e.event == label.Contract && e.instrument == ""
}

var splitText = regexp.MustCompile(`(?i)^([\d.]+)[ -]?(?::|/|for)[ -]?([\d.]+)$`)

// contractNumber hashes a contract's name (FNV-1a), whatever its letter case and blanks.
func contractNumber(name string) float64 {
	const offset, prime = 14695981039346656037, 1099511628211
	hash := uint64(offset)
	for _, r := range name {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			hash = (hash ^ uint64(unicode.ToUpper(r))) * prime
		}
	}
	return float64(hash % (1 << 53))
}

// parse returns a cell's value, NaN if it has none. That of a contract only tells it from others.
func (e eventColumn) parse(text string, mark cell.DecimalMark) float64 {
	if text == "" {
		return math.NaN()
	}
	if e.event == label.Contract {
		return contractNumber(text)
	}
	v, content := cell.Number(text, mark)
	if content == cell.Text {
		// The decimal mark was settled on the prices, which may have none.
		v, _ = cell.AnyNumber(text)
	}
	if content == cell.Text && e.event == label.Split {
		if match := splitText.FindStringSubmatch(text); match != nil {
			shares, _ := cell.AnyNumber(match[1])
			forEach, _ := cell.AnyNumber(match[2])
			v = shares / forEach
		}
	}
	if content == cell.Percent || math.IsInf(v, 0) {
		return math.NaN()
	}
	return v
}

// actions returns the splits and payouts in a frame's column.
func (e eventColumn) actions(f *frame, values []float64) []Action {
	var actions []Action
	for i, v := range values {
		if v > 0 && (v != 1 || e.event != label.Split) {
			actions = append(actions, Action{f.times[i], e.event, v})
		}
	}
	// A figure on most rows is a running total, or a year's dividend.
	if 2*len(actions) > len(values)+1 {
		return nil
	}
	return slices.Compact(actions)
}

// eventsOf returns the actions that concern a series, and the contract of each of the frame's rows, or nil.
func (r *reader) eventsOf(f *frame, value valueColumn) (actions []Action, contracts []float64) {
	b := r.blocks[f.block]
	for i, e := range b.events {
		values := f.columns[len(b.values)+i].values
		switch {
		case !e.concerns(value, len(b.values)):
		case e.event != label.Contract:
			actions = append(actions, e.actions(f, values)...)
		case contracts == nil:
			contracts = values
		}
	}
	return actions, contracts
}

// isYFinanceDefault reports whether the header is that of yfinance's history(),
// whose Close is adjusted unless an Adj Close stands beside it.
func (l *layout) isYFinanceDefault() bool {
	has := func(text string) bool {
		return slices.ContainsFunc(l.labels, func(other label.Label) bool { return strings.EqualFold(other.Text, text) })
	}
	return has("Stock Splits") && !has("Adj Close")
}
