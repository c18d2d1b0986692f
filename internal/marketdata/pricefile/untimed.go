package pricefile

import (
	"slices"
	"time"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/label"
)

// A plainSample is a table of numbers with no times.
type plainSample struct {
	columns []int // those that mostly hold numbers
	first   int   // the index of the first row of data
}

// findPlainSample reports whether the rows are a sample, and no table whose times are unreadable.
func findPlainSample(rows []row) (sample plainSample, ok bool) {
	lower := &layout{body: rows[len(rows)/2:]}
	for c := range lower.bodyWidth() {
		content := lower.content(c)
		if hasTimeLabel(rows[:min(len(rows), 20)], c) || content == cell.Text && resemblesTime(lower.body[0].at(c)) {
			return sample, false
		}
		if content == cell.Plain {
			sample.columns = append(sample.columns, c)
		}
	}
	hasNumber := func(r row) bool {
		return slices.ContainsFunc(sample.columns, func(c int) bool { return cell.Classify(r.at(c)).IsNumber() })
	}
	hasText := func(r row) bool {
		return slices.ContainsFunc(sample.columns, func(c int) bool { return cell.Classify(r.at(c)) == cell.Text })
	}
	sample.first = slices.IndexFunc(rows, func(r row) bool { return hasNumber(r) && !hasText(r) })
	// The first rows may have a bad value, which must then be reported.
	for sample.first > 0 && hasNumber(rows[sample.first-1]) {
		sample.first--
	}
	return sample, sample.first >= 0 && len(rows)-sample.first >= 2
}

// inferUntimed works out the layout of a plain sample, whose rows are numbered in place of times.
func (r *reader) inferUntimed(rows []row, sample plainSample) error {
	r.Untimed = true
	first := sample.first
	if r.format.headerLines != nil {
		first = min(*r.format.headerLines, len(rows)-1)
	} else if slices.Equal(rows[first].cells, []string{"0", "1"}) && !isWholeRow(rows[first+1]) {
		first++ // pandas numbers the columns that have no names
	}
	r.above, r.body, r.firstLine = rows[:first], rows[first:], rows[first].line
	r.width, r.symbol = max(r.bodyWidth(), slices.Max(sample.columns)+1), none
	r.quoted = slices.ContainsFunc(r.body, func(r row) bool { return r.quoted })
	for _, line := range r.above {
		if line.width() == r.width {
			r.header = line
		}
	}
	for c := range r.width {
		r.labels = append(r.labels, label.Parse(printable(r.header.at(c))))
	}
	r.numeric = sample.columns
	values, err := r.findValues(none)
	r.blocks = []block{{time: newTimeColumn(none), values: values}}
	r.blocks[0].time.format = cell.TimeFormat{Notation: cell.Unix, Unit: time.Second}
	return err
}

func isWholeRow(r row) bool {
	return !slices.ContainsFunc(r.cells, func(text string) bool { return !cell.IsDigits(text) })
}

// nextNumber stands in for the time of a plain sample's row: its number from 1, as seconds.
func (t *timeColumn) nextNumber() cell.Stamp {
	t.rows++
	return cell.Stamp{Wall: t.rows * int64(time.Second), Zoned: true}
}
