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

	Missing  int     // rows with no value
	Repeats  []int64 // the time of each row dropped for a later one with the same
	Warnings []string
	// Fault is why the series cannot be used. It does not spoil the others of its table.
	Fault error

	label    label.Label
	percents int
}

// Date returns the date of row i as it was written.
func (s *Series) Date(i int) int64 { return dateOf(s.Times, s.Offsets, i) }

// finish makes series of the tracks.
func (r *reader) finish(found *scanner) error {
	var fault error
	for _, t := range found.tracks {
		b := r.blocks[t.block]
		daily := r.dateTrack(t, b.time)
		for v, value := range b.values {
			s := newSeries(t, t.columns[v])
			s.Daily, s.Column, s.label = daily, r.title(value.index), r.labels[value.index]
			s.Zoned = t.zoned || saysUTC(r.title(b.time.date))
			s.Name, s.Aliases = value.name, []string{value.name, value.subject, s.label.Text}
			if symbol := printable(t.symbol); len(b.values) == 1 && symbol != "" {
				s.Name, s.Aliases = symbol, []string{symbol}
			} else if symbol != "" {
				s.Name = symbol + " " + s.Column
			}
			if daily && s.Fault == nil && len(s.Repeats) > 3 && 2*len(s.Repeats) > len(s.Times) && conflicts(t, v) > len(s.Repeats)/2 {
				return r.errorf("%s has different values for one date on %s, first on %s; if it holds several series give --symbol-column, "+
					"and if it is intraday give --time-column for the date and again for the time of day",
					s.Column, humanize.Counted(len(s.Repeats), "row"), When(s.Repeats[0], true))
			}
			if len(s.Times) > 0 {
				r.Series = append(r.Series, s)
			} else if fault == nil {
				fault = s.Fault
			}
		}
	}
	if len(r.Series) == 0 {
		if fault == nil {
			fault = r.errorf("%s has no values; choose another with --column", r.title(r.blocks[0].values[0].index))
		}
		return fault
	}
	r.guess("rows", rowOrder(found.tracks), "")
	r.findKinds()
	return nil
}

// dateTrack reports whether a track is daily, and if so reduces its times to dates.
func (r *reader) dateTrack(t *track, column timeColumn) bool {
	daily := t.isDaily()
	if r.format.daily != nil {
		daily = *r.format.daily
	}
	if t.misplaced > 0 && 4*t.misplaced < len(t.times) && !showsOrder(column) && len(r.Series) == 0 {
		r.warnf("%s out of order, as when a spreadsheet has swapped day and month in some dates; the rows were sorted", humanize.Counted(t.misplaced, "row"))
	}
	if !daily {
		return false
	}
	var shift int64
	if t.zoned && r.format.zone == nil && t.opensTheEveningBefore() {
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
	t.toDates(shift)
	return true
}

// missingCodes are the numbers that research data sets write for "no value".
var missingCodes = []float64{-99.99, -999, -999.99, -9999, -99999}

// newSeries takes the rows of a column that have a value, and of those with one time the last.
func newSeries(t *track, c column) *Series {
	s := &Series{Times: t.times, Offsets: t.offsets, Values: c.values, Fault: c.fault, percents: c.percents}
	absent := func(v float64) bool { return math.IsNaN(v) || v < -99 && slices.Contains(missingCodes, v) }
	whole := true
	for i := 0; whole && i < len(t.times); i++ {
		whole = !absent(c.values[i]) && (i == 0 || t.times[i] != t.times[i-1])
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
		case last >= 0 && s.Times[last] == t.times[i]:
			s.Repeats, s.Values[last] = append(s.Repeats, t.times[i]), v
		default:
			s.Times, s.Values = append(s.Times, t.times[i]), append(s.Values, v)
			if t.offsets != nil {
				s.Offsets = append(s.Offsets, t.offsets[i])
			}
		}
	}
	if len(codes) > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%g is taken as a code for a missing value on %s, first on %s",
			c.values[codes[0]], humanize.Counted(len(codes), "row"), When(t.times[codes[0]], true)))
	}
	return s
}

// conflicts counts the rows with the time of the row before and another value.
func conflicts(t *track, column int) int {
	n, values := 0, t.columns[column].values
	for i := 1; i < len(values); i++ {
		n += count(t.times[i] == t.times[i-1] && math.Abs(values[i]-values[i-1]) > 0)
	}
	return n
}

func saysUTC(title string) bool {
	title = strings.ToLower(title)
	return strings.Contains(title, "utc") || strings.Contains(title, "gmt")
}

func rowOrder(tracks []*track) string {
	misplaced := 0
	for _, t := range tracks {
		misplaced += t.misplaced
	}
	switch {
	case misplaced > 0:
		return fmt.Sprintf("%d out of order, now sorted", misplaced)
	case tracks[0].newestFirst:
		return "newest first"
	}
	return "oldest first"
}
