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

// Series is one history of prices or returns. Series of one table may share Times.
type Series struct {
	Name    string   // from its column or symbol; "" if the table gives none
	Aliases []string // other names that it answers to
	Column  string
	Kind    Kind
	Daily   bool // Times are dates
	Zoned   bool // Times are true instants, not a local clock taken for UTC

	Times   []int64 // Unix ns, strictly rising
	Offsets []int32 // seconds from each time to its wall clock, or nil
	Values  []float64

	Missing    int     // rows with no value
	Duplicates []int64 // the time of each row dropped for a later one with the same
	Warnings   []string
	// Err is why the series cannot be used. It does not spoil the others of its table.
	Err error

	label    label.Label
	percents int
}

// Date returns the date of row i as it was written.
func (s *Series) Date(i int) int64 { return dateOf(s.Times, s.Offsets, i) }

// buildSeries makes a series of each column of each frame.
func (r *reader) buildSeries(found *scanner) error {
	var fault error
	for _, f := range found.frames {
		b := r.blocks[f.block]
		daily := r.reduceToDates(f, b.time)
		for v, value := range b.values {
			s := newSeries(f, f.columns[v])
			s.Daily, s.Column, s.label = daily, r.title(value.index), r.labels[value.index]
			s.Zoned = f.zoned || saysUTC(r.title(b.time.date))
			s.Name, s.Aliases = value.name, []string{value.name, value.alias, s.label.Text}
			if symbol := printable(f.symbol); len(b.values) == 1 && symbol != "" {
				s.Name, s.Aliases = symbol, []string{symbol}
			} else if symbol != "" {
				s.Name = symbol + " " + s.Column
			}
			if daily && s.Err == nil && len(s.Duplicates) > 3 && 2*len(s.Duplicates) > len(s.Times) && conflicts(f, v) > len(s.Duplicates)/2 {
				return r.errorf("%s has different values for one date on %s, first on %s; if it holds several series give --symbol-column, "+
					"and if it is intraday give --time-column for the date and again for the time of day",
					s.Column, humanize.Counted(len(s.Duplicates), "row"), When(s.Duplicates[0], true))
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
	r.guess("rows", rowOrder(found.frames), "")
	r.findKinds()
	return nil
}

// reduceToDates reports whether a frame is daily, and if so reduces its times to dates.
func (r *reader) reduceToDates(f *frame, column timeColumn) bool {
	daily := f.isDaily()
	if r.format.daily != nil {
		daily = *r.format.daily
	}
	if f.misplaced > 0 && 4*f.misplaced < len(f.times) && !showsOrder(column) && len(r.Series) == 0 {
		r.warnf("%s out of order, as when a spreadsheet has swapped day and month in some dates; the rows were sorted", humanize.Counted(f.misplaced, "row"))
	}
	if !daily {
		return false
	}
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
	return true
}

// missingCodes are the numbers that research data sets write for "no value".
var missingCodes = []float64{-99.99, -999, -999.99, -9999, -99999}

// newSeries takes the rows of a column that have a value. Of rows with the same time it keeps the last.
func newSeries(f *frame, c column) *Series {
	s := &Series{Times: f.times, Offsets: f.offsets, Values: c.values, Err: c.fault, percents: c.percents}
	absent := func(v float64) bool { return math.IsNaN(v) || v < -99 && slices.Contains(missingCodes, v) }
	whole := true
	for i := 0; whole && i < len(f.times); i++ {
		whole = !absent(c.values[i]) && (i == 0 || f.times[i] != f.times[i-1])
	}
	if whole {
		return s
	}
	s.Times, s.Offsets, s.Values = nil, nil, nil
	var codes []int
	for i, v := range c.values {
		switch last := len(s.Times) - 1; {
		case absent(v):
			if s.Missing++; !math.IsNaN(v) {
				codes = append(codes, i)
			}
		case last >= 0 && s.Times[last] == f.times[i]:
			s.Duplicates, s.Values[last] = append(s.Duplicates, f.times[i]), v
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

// conflicts counts the rows with the time of the row before and another value.
func conflicts(f *frame, column int) int {
	n, values := 0, f.columns[column].values
	for i := 1; i < len(values); i++ {
		n += count(f.times[i] == f.times[i-1] && math.Abs(values[i]-values[i-1]) > 0)
	}
	return n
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
