package pricefile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"cotail/internal/format/humanize"
	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/label"
)

// Series is one history of prices, returns or levels. Series of one table may share Times.
type Series struct {
	Name      string   // from its column or symbol; "" if the table gives none
	Aliases   []string // other names that it answers to
	Column    string
	Symbol    string // from the table's column of symbols, if it has one
	Kind      Kind
	KindGiven bool // by the user
	Metric    bool // it is one of an asset's many metrics, beside its price
	Daily     bool // Times are dates
	Zoned     bool // Times are true instants, not a local clock taken for UTC
	BarTime   BarTime

	Times   []int64 // Unix ns, sorted; rows with one time are in the order in which they happened
	Offsets []int32 // seconds from each time to its wall clock, or nil
	Values  []float64

	// FirstInstant is the first time as it was before it was reduced to a date.
	FirstInstant int64
	// NegativeShare is about what share of the values, other than zeros, are negative.
	NegativeShare float64

	Actions []Action
	// UsuallyAdjusted says that the file's vendor adjusts prices by default, though it lists the actions.
	UsuallyAdjusted bool
	Rolls           []Roll
	Contracts       Contracts

	Missing  int // rows with no value
	Warnings []string
	// Err is why the series cannot be used. It does not spoil the others of its table.
	Err error

	label    label.Label
	percents int
}

// Date returns the date of row i as it was written.
func (s *Series) Date(i int) int64 { return dateOf(s.Times, s.Offsets, i) }

// Pick keeps the rows at some indexes. It leaves alone the slices that it replaces.
func (s *Series) Pick(rows []int) {
	s.Times, s.Values = Pick(s.Times, rows), Pick(s.Values, rows)
	if s.Offsets != nil {
		s.Offsets = Pick(s.Offsets, rows)
	}
}

// Pick returns the items at some indexes.
func Pick[T any](items []T, indexes []int) []T {
	picked := make([]T, len(indexes))
	for i, index := range indexes {
		picked[i] = items[index]
	}
	return picked
}

// Without returns the items other than those at some sorted indexes. It leaves its argument alone.
func Without[T any](items []T, indexes []int) []T {
	if items == nil || len(indexes) == 0 {
		return items
	}
	kept, next := make([]T, 0, len(items)-len(indexes)), 0
	for _, i := range indexes {
		kept, next = append(kept, items[next:i]...), i+1
	}
	return append(kept, items[next:]...)
}

// AnswersTo reports whether a name is the series' own or one of its aliases, in any letter case.
func (s *Series) AnswersTo(name string) bool {
	same := func(other string) bool { return name != "" && strings.EqualFold(other, name) }
	return same(s.Name) || same(s.Column) || slices.ContainsFunc(s.Aliases, same)
}

// SaysAdjusted reports whether the label says that the prices are adjusted.
func (s *Series) SaysAdjusted() bool { return s.label.Role == label.Adjusted }

// buildSeries makes a series of each column of each frame.
func (r *reader) buildSeries(found *scanner) error {
	var fault error
	for _, f := range found.frames {
		b := r.blocks[f.block]
		daily := r.isDaily(f, b.time)
		barTime, firstInstant := r.barTime(f, b.time, daily), f.times[0]
		if daily {
			r.reduceToDates(f, b.time)
		}
		for v := range b.values {
			s := r.seriesOf(f, v)
			s.Daily, s.BarTime, s.FirstInstant = daily, barTime, firstInstant
			if daily && s.Err == nil {
				if err := r.checkDates(s); err != nil {
					return err
				}
			}
			if len(s.Times) > 0 {
				r.Series = append(r.Series, s)
			} else if fault == nil {
				fault = s.Err
			}
		}
	}
	if len(r.Series) == 0 {
		if fault == nil {
			fault = r.errorf("%s has no values; choose another with --column", r.title(r.blocks[0].values[0].index))
		}
		return fault
	}
	pricesFirst(r.Series)
	r.guess("rows", rowOrder(found.frames), "")
	r.findKinds()
	return nil
}

// seriesOf makes a series of a frame's column, with its names and events.
func (r *reader) seriesOf(f *frame, v int) *Series {
	b, c := r.blocks[f.block], f.columns[v]
	value := b.values[v]
	actions, contracts := r.eventsOf(f, value)
	var future future
	if contracts != nil && r.format.Adjust != No {
		future = followContracts(f.times, c.values, contracts)
		c.values = future.prices
	}
	if r.Lean != nil && r.Lean.DeciCents {
		for i := range c.values {
			c.values[i] /= 10_000
		}
	}
	s := newSeries(f, c)
	s.Actions, s.UsuallyAdjusted = actions, len(actions) > 0 && r.isYFinanceDefault()
	s.Rolls, s.Contracts, s.Missing = future.rolls, future.contracts, s.Missing-future.leftOut
	s.Column, s.label, s.Metric = r.title(value.index), r.labels[value.index], value.metric
	s.Zoned = f.zoned || saysUTC(r.title(b.time.date))
	s.Name, s.Aliases = value.name, []string{value.name, value.alias, s.label.Text}

	prices := 0
	for i := 0; i < len(b.values) && prices < 2; i++ {
		prices += count(!b.values[i].metric)
	}
	s.Symbol = printable(f.symbol)
	switch symbol := s.Symbol; {
	case symbol == "":
	case len(b.values) == 1:
		s.Name, s.Aliases = symbol, []string{symbol}
	case prices == 1 && !value.metric:
		s.Name, s.Aliases = symbol+" "+s.Column, append(s.Aliases, symbol)
	default:
		s.Name = symbol + " " + s.Column
	}
	return s
}

// checkDates refuses a daily series in which many dates have several values.
func (r *reader) checkDates(s *Series) error {
	repeats, conflicts, first := 0, 0, int64(0)
	for i := len(s.Times) - 1; i > 0; i-- {
		if s.Times[i] == s.Times[i-1] {
			repeats, first = repeats+1, s.Times[i]
			conflicts += count(s.Values[i] != s.Values[i-1])
		}
	}
	if repeats <= 3 || 3*repeats <= len(s.Times) || conflicts <= repeats/2 {
		return nil
	}
	return r.errorf("%s has different values for one date on %s, first on %s; if it holds several series give --symbol-column, "+
		"and if it is intraday give --time-column for the date and again for the time of day",
		s.Column, humanize.Counted(repeats, "row"), When(first, true))
}

// isDaily reports whether a frame has a row a day, and warns of rows that seem misdated.
func (r *reader) isDaily(f *frame, column timeColumn) bool {
	if f.misplaced > 0 && 4*f.misplaced < len(f.times) && !showsOrder(column) && len(r.Series) == 0 {
		r.warnf("%s out of order, as when a spreadsheet has swapped day and month in some dates; the rows were sorted",
			humanize.Counted(f.misplaced, "row"))
	}
	if r.format.daily != nil {
		return *r.format.daily
	}
	return !r.Untimed && column.format.Notation != cell.TimeOfDay && f.isDaily()
}

// reduceToDates replaces the times of a daily frame by its market's dates.
func (r *reader) reduceToDates(f *frame, column timeColumn) {
	var shift int64
	if f.zoned && r.format.zone == nil && f.opensTheEveningBefore() {
		if column.format.Notation == cell.Unix {
			shift = cell.Day / 2
		}
		if len(r.Series) == 0 {
			r.warnf("the times fall on the evenings of Sunday to Thursday in UTC, %s", map[bool]string{
				true:  "so each is dated the next day; --timezone overrides this",
				false: "a day before their market's dates; give its --timezone",
			}[shift > 0])
		}
	}
	f.toDates(shift)
}

// missingCodes are the numbers that research data sets write for "no value".
var missingCodes = []float64{-99.99, -999, -999.99, -9999, -99999}

// newSeries takes the rows of a column that have a value.
func newSeries(f *frame, c column) *Series {
	s := &Series{Times: f.times, Offsets: f.offsets, Values: c.values, Err: c.fault, percents: c.percents}
	absent := func(v float64) bool { return math.IsNaN(v) || v < -99 && slices.Contains(missingCodes, v) }
	for _, v := range c.values {
		s.Missing += count(absent(v))
	}
	if s.Missing == 0 {
		return s
	}
	rows := len(c.values) - s.Missing
	s.Times, s.Offsets, s.Values = make([]int64, 0, rows), nil, make([]float64, 0, rows)
	var codes []int
	for i, v := range c.values {
		switch {
		case math.IsNaN(v):
		case absent(v):
			codes = append(codes, i)
		default:
			s.Times, s.Values = append(s.Times, f.times[i]), append(s.Values, v)
			if f.offsets != nil {
				s.Offsets = append(s.Offsets, f.offsets[i])
			}
		}
	}
	if len(codes) > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%g is taken as a code for a missing value on %s, first on %s",
			c.values[codes[0]], humanize.Counted(len(codes), "row"), When(f.times[codes[0]], true)))
	}
	return s
}

func saysUTC(title string) bool {
	title = strings.ToLower(title)
	return strings.Contains(title, "utc") || strings.Contains(title, "gmt")
}

func rowOrder(frames []*frame) string {
	misplaced := 0
	for _, f := range frames {
		misplaced += f.misplaced
	}
	switch {
	case misplaced > 0:
		return fmt.Sprintf("%d out of order, now sorted", misplaced)
	case frames[0].newestFirst:
		return "newest first"
	}
	return "oldest first"
}
