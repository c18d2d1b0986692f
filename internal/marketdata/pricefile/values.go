package pricefile

import (
	"slices"
	"strconv"
	"strings"

	"cotail/internal/marketdata/label"
)

// valueColumn is a column that is read as a series.
type valueColumn struct {
	index int
	name  string // "" if the header gives none
	alias string // another name that it answers to

	metric bool // see Series.Metric
}

// findValues chooses the columns to read.
func (r *reader) findValues(date int) ([]valueColumn, error) {
	if len(r.format.columns) > 0 {
		return r.givenValues()
	}
	r.numeric = slices.DeleteFunc(r.numeric, func(c int) bool { return r.isRowNumber(c, date) })
	if len(r.numeric) == 0 {
		return nil, r.lineErrorf(r.firstLine, "%w: no column of %s holds numbers; check --separator, or give --column", ErrNoTable, r.body[0].quote())
	}
	r.spellOutInitials()
	groups := r.groups()
	if !slices.ContainsFunc(r.numeric, func(c int) bool { return r.labels[c].Role.IsPrice() }) && r.names.line == 0 {
		if c := r.unlabelledClose(); c != none {
			return []valueColumn{{index: c}}, nil
		}
	}
	bars := slices.ContainsFunc(groups, r.isBar)
	if len(groups) > 1 && r.names.line == 0 {
		// Beside the table's own open and close, "Close MA" is an indicator of them.
		hasRange := func(g columnGroup) bool { return r.isBar(g) && r.countRole(g, label.Range) > 0 }
		if slices.ContainsFunc(groups, func(g columnGroup) bool { return g.name == "" && hasRange(g) }) {
			groups = slices.DeleteFunc(groups, func(g columnGroup) bool { return !hasRange(g) })
		}
	}
	var values []valueColumn
	for _, g := range groups {
		columns := r.choose(g, bars)
		for _, c := range columns {
			value := valueColumn{index: c, name: r.labels[c].Text, alias: g.name}
			if g.name != "" && (r.names.line > 0 || len(g.columns) > 1 && len(columns) == 1) {
				value.name = g.name
			}
			values = append(values, value)
		}
	}
	if len(values) == 0 && len(r.numeric) == 1 && r.labels[r.numeric[0]].Role != label.Volume {
		values = []valueColumn{{index: r.numeric[0]}}
	}
	if len(values) == 0 {
		var titles []string
		for _, c := range r.numeric {
			titles = append(titles, r.title(c))
		}
		return nil, r.errorf("none of %s is a closing price; choose with --column", List(titles))
	}
	slices.SortFunc(values, func(a, b valueColumn) int { return a.index - b.index })
	r.markMetrics(values)
	return values, nil
}

// isRowNumber reports whether a column only numbers the rows.
func (r *reader) isRowNumber(column, date int) bool {
	l := r.labels[column]
	unlabelled := l.Text == "" && r.names.at(column) == ""
	if unlabelled && r.header.line > 0 && column >= r.width {
		return true // beyond the header; the scan will say so
	}
	if column > date && (!unlabelled || r.header.line == 0) {
		return false
	}
	steps, previous := 0, 0
	for _, row := range r.body {
		n, err := strconv.Atoi(row.at(column))
		if err != nil {
			return false
		}
		steps += count(n-previous == 1 || previous-n == 1)
		previous = n
	}
	return unlabelled || l.Instrument == "" && l.Role <= label.Level || 10*steps >= 9*(len(r.body)-1)
}

// givenValues finds the columns that --column names. A label stands for every
// column that has it, so that "--column Open" reads the opens of a wide table.
func (r *reader) givenValues() ([]valueColumn, error) {
	var values []valueColumn
	for _, name := range r.format.columns {
		first, err := r.columnCalled("column", name)
		if err != nil {
			return nil, err
		}
		for c, l := range r.labels {
			if c == first || strings.EqualFold(l.Text, name) {
				value := valueColumn{index: c, name: l.Text, alias: l.Instrument}
				if r.names.line > 0 {
					value.name = r.names.at(c)
				}
				values = append(values, value)
			}
		}
	}
	return values, nil
}
