package pricefile

import (
	"math"
	"slices"
	"strings"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/label"
)

// spellOutInitials reads labels such as c, h, l, o or mid_o to mid_c as the words
// they stand for. All four letters are tickers too, so the numbers must form a bar.
func (r *reader) spellOutInitials() {
	words := map[string]string{"o": "open", "h": "high", "l": "low", "c": "close"}
	for i := 0; i+4 <= len(r.numeric); i++ {
		columns := r.numeric[i : i+4]
		first := r.labels[columns[0]].Text
		stem := first[:max(len(first)-1, 0)]
		spelled := map[string]int{}
		for _, c := range columns {
			if initial, ok := strings.CutPrefix(r.labels[c].Text, stem); ok && words[strings.ToLower(initial)] != "" {
				spelled[words[strings.ToLower(initial)]] = c
			}
		}
		if len(spelled) < len(words) || r.closeAmong(columns) == none {
			continue
		}
		for word, c := range spelled {
			l := label.Parse(stem + " " + word)
			r.labels[c].Role, r.labels[c].Instrument = l.Role, l.Instrument
		}
	}
}

// unlabelledClose finds the close of a bar whose columns have no labels, or
// labels in an unknown language. It returns none if the columns are no bar.
func (r *reader) unlabelledClose() int {
	for i := 0; i+4 <= len(r.numeric) && i < 3; i++ {
		closing := r.closeAmong(r.numeric[i : i+4])
		if closing == none {
			continue
		}
		if i+4 < len(r.numeric) && r.adjusts(r.numeric[i+4], closing) {
			return r.numeric[i+4]
		}
		return closing
	}
	return none
}

// closeAmong returns the close if one of four columns is the highest of every
// row and one the lowest. Four unrelated prices can keep such an order too, but
// then they lie far apart compared with their moves.
func (r *reader) closeAmong(columns []int) int {
	bars := r.numbers(columns...)
	var highest, lowest [4]int
	var ranges, moves float64
	wide := 0 // rows that span more than a bar would, as when one column is a volume
	for i, bar := range bars {
		high, low := slices.Max(bar), slices.Min(bar)
		for c, v := range bar {
			highest[c] += count(v == high)
			lowest[c] += count(v == low)
		}
		wide += count(high-low > math.Abs(low))
		if i > 0 {
			ranges += high - low
			moves += math.Abs(high-slices.Max(bars[i-1])) + math.Abs(low-slices.Min(bars[i-1]))
		}
	}
	high, low := slices.Index(highest[:], slices.Max(highest[:])), slices.Index(lowest[:], slices.Max(lowest[:]))
	if len(bars) < 3 || 100*min(highest[high], lowest[low]) < 98*len(bars) || ranges > 5*moves || 2*wide > len(bars) {
		return none
	}
	if ranges == 0 {
		return columns[3]
	}
	ends := slices.DeleteFunc([]int{0, 1, 2, 3}, func(c int) bool { return c == high || c == low })
	return columns[ends[len(ends)-1]] // wherever the high and low stand, the open comes before the close
}

// adjusts reports whether a column is the close times a factor that seldom changes.
func (r *reader) adjusts(column, closing int) bool {
	rows := r.numbers(column, closing)
	steady := 0
	for i := 1; i < len(rows); i++ {
		change := rows[i][0] / rows[i][1] / (rows[i-1][0] / rows[i-1][1])
		steady += count(math.Abs(change-1) < 5e-4 && rows[i][0] != rows[i-1][0] && rows[i][0] <= rows[i][1])
	}
	return 5*steady > 4*len(rows)
}

// numbers returns the rows of the sample that have a number in each of the
// columns, under the decimal mark that gives most.
func (r *reader) numbers(columns ...int) [][]float64 {
	var best [][]float64
	for _, mark := range []cell.DecimalMark{cell.Point, cell.Comma} {
		var rows [][]float64
		for _, row := range r.body {
			var values []float64
			for _, c := range columns {
				if v, content := cell.Number(row.at(c), mark); content.IsNumber() {
					values = append(values, v)
				}
			}
			if len(values) == len(columns) {
				rows = append(rows, values)
			}
		}
		if len(rows) > len(best) {
			best = rows
		}
	}
	return best
}
