package pricefile

import (
	"slices"
	"time"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/label"
)

// isNumbers reports whether a row has a number, and no text.
func isNumbers(cells []string) bool {
	found := false
	for _, text := range cells {
		content := cell.Classify(text)
		if content == cell.Text {
			return false
		}
		found = found || content.IsNumber()
	}
	return found
}

// isPlainSample reports whether the rows, below any titles, hold only numbers, and none is labelled as a time.
func isPlainSample(rows []row) bool {
	first := slices.IndexFunc(rows, func(r row) bool { return isNumbers(r.cells) })
	if first < 0 || len(rows)-first < 2 {
		return false
	}
	others := 0
	for _, row := range rows[first:] {
		others += count(!isNumbers(row.cells))
	}
	for c := range rows[first].cells {
		if hasTimeLabel(rows[:first], c) {
			return false
		}
	}
	return 10*others <= len(rows)-first
}

// inferUntimed works out the layout of a plain sample, whose rows are numbered in place of times.
func (r *reader) inferUntimed(rows []row) error {
	r.Untimed = true
	first := slices.IndexFunc(rows, func(r row) bool { return isNumbers(r.cells) })
	if r.format.headerLines != nil {
		first = min(*r.format.headerLines, len(rows)-1)
	} else if slices.Equal(rows[first].cells, []string{"0", "1"}) && !isWholeRow(rows[first+1]) {
		first++ // pandas numbers the columns that have no names
	}
	r.above, r.body, r.firstLine = rows[:first], rows[first:], rows[first].line
	r.width, r.symbol = r.bodyWidth(), none
	r.quoted = slices.ContainsFunc(r.body, func(r row) bool { return r.quoted })
	for _, line := range r.above {
		if line.width() == r.width {
			r.header = line
		}
	}
	for c := range r.width {
		r.labels = append(r.labels, label.Parse(printable(r.header.at(c))))
		r.numeric = append(r.numeric, c)
	}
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
