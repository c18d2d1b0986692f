package pricefile

import (
	"slices"
	"strconv"
	"strings"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/label"
)

// columnGroup is the columns of one instrument: its open, close, volume and so on.
type columnGroup struct {
	name    string
	columns []int
	best    int // the one that serves best as its series, or none
}

// groups groups the numeric columns by instrument.
func (r *reader) groups() []columnGroup {
	var groups []columnGroup
	index := map[string]int{}
	varied := slices.ContainsFunc(r.numeric, func(c int) bool { return r.labels[c].Text != r.labels[r.numeric[0]].Text })
	for _, c := range r.numeric {
		l := r.labels[c]
		name := l.Instrument
		if r.names.line > 0 {
			name = r.names.at(c)
			if varied && l.Instrument != "" {
				name += " " + l.Instrument
			}
		}
		key := strings.ToLower(name)
		if l.Text == "" && name == "" {
			key = strconv.Itoa(-c)
		}
		i, ok := index[key]
		if !ok {
			i, index[key] = len(groups), len(groups)
			groups = append(groups, columnGroup{name: name, best: none})
		}
		g := &groups[i]
		g.columns = append(g.columns, c)
		if r.rank(c) > 0 && (g.best == none || r.rank(c) > r.rank(g.best)) {
			g.best = c
		}
	}
	return groups
}

// rank orders the columns of a group by how well they serve; 0 is not at all.
func (r *reader) rank(column int) int {
	switch role := r.labels[column].Role; {
	case role == label.Return && r.format.kind == Returns:
		return 100
	case role.IsPrice() && r.content(column) == cell.Missing:
		return 2 // an adjusted close left empty must not hide the close
	case role.IsPrice():
		return 3 + int(role)
	case role == label.Unknown:
		return 3
	default:
		return count(role == label.Return)
	}
}

// isBar reports whether a group is a price with the fields that go with one, or is just called the close.
func (r *reader) isBar(g columnGroup) bool {
	if g.best == none || r.labels[g.best].Role == label.Unknown || r.areTickers(g) {
		return false
	}
	return g.name == "" && r.labels[g.best].Role.IsClosing() || r.countRole(g, label.Range) > 0
}

func (r *reader) countRole(g columnGroup, role label.Role) int {
	n := 0
	for _, c := range g.columns {
		n += count(r.labels[c].Role == role)
	}
	return n
}

// areTickers reports whether labels that are known words are more likely
// tickers, as LOW and OPEN are beside MSFT, but not beside HIGH or CLOSE.
func (r *reader) areTickers(g columnGroup) bool {
	isWord := func(c int) bool {
		text := r.labels[c].Text
		return !label.IsTickerShaped(text) || text == "HIGH" || text == "VOL" || text == "ID"
	}
	return g.name == "" && len(g.columns) < len(r.numeric) && !slices.ContainsFunc(g.columns, isWord)
}

// choose returns the columns of a group that are series. Bars says whether the table has any.
func (r *reader) choose(g columnGroup, bars bool) []int {
	var best label.Label
	if g.best != none {
		best = r.labels[g.best]
	}
	keep := func(wanted func(c int) bool) []int {
		return slices.DeleteFunc(slices.Clone(g.columns), func(c int) bool { return !wanted(c) })
	}
	switch {
	case bars && (g.best == none || !r.isBar(g) && !best.Role.IsClosing() && r.names.line == 0):
		return nil // beside a bar it is an indicator or a statistic
	case r.areTickers(g):
		return g.columns
	case bars || best.Role.IsPrice() && best.Role != label.Level || best.Role == label.Return && r.format.kind == Returns:
		return keep(func(c int) bool { return r.labels[c].Text == best.Text })
	}
	// Nothing here is plainly a price, so a known word is taken as a name unless
	// something speaks against it: "High Yield", "Market" and "Size" are series.
	sibling := g.best != none && best.Role != label.Return
	return keep(func(c int) bool {
		switch r.labels[c].Role {
		case label.Volume, label.Time:
			return false
		case label.Range:
			return !sibling && r.countRole(g, label.Range) == 1
		case label.Return:
			return !sibling
		case label.Unknown, label.Level:
			return true
		default:
			return (!sibling || g.name == "") && !r.isWhole(c)
		}
	})
}

// isWhole reports whether a column of the sample holds counts or codes: numbers, and none with a fraction.
func (l *layout) isWhole(column int) bool {
	return l.content(column) == cell.Plain && !slices.ContainsFunc(l.body, func(row row) bool {
		v, _ := cell.AnyNumber(row.at(column))
		return v != float64(int64(v))
	})
}
