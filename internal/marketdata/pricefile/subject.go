package pricefile

import (
	"slices"
	"strconv"
	"strings"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/label"
)

// subject is the columns that speak of one thing: its open, close, volume and so on.
type subject struct {
	name    string
	columns []int
	best    int // the one that serves best as its series, or none
}

// subjects groups the numeric columns by what they speak of.
func (r *reader) subjects() []subject {
	var subjects []subject
	index := map[string]int{}
	varied := slices.ContainsFunc(r.numeric, func(c int) bool { return r.labels[c].Text != r.labels[r.numeric[0]].Text })
	for _, c := range r.numeric {
		l := r.labels[c]
		name := l.Subject
		if r.names.line > 0 {
			name = r.names.at(c)
			if varied && l.Subject != "" {
				name += " " + l.Subject
			}
		}
		key := strings.ToLower(name)
		if l.Text == "" && name == "" {
			key = strconv.Itoa(-c)
		}
		i, ok := index[key]
		if !ok {
			i, index[key] = len(subjects), len(subjects)
			subjects = append(subjects, subject{name: name, best: none})
		}
		s := &subjects[i]
		s.columns = append(s.columns, c)
		if r.rank(c) > 0 && (s.best == none || r.rank(c) > r.rank(s.best)) {
			s.best = c
		}
	}
	return subjects
}

// rank orders the columns of a subject by how well they serve; 0 is not at all.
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

// isBar reports whether a subject is a price with the fields that go with one, or is just called the close.
func (r *reader) isBar(s subject) bool {
	if s.best == none || r.labels[s.best].Role == label.Unknown || r.areTickers(s) {
		return false
	}
	return s.name == "" && r.labels[s.best].Role.IsClosing() || r.countRole(s, label.Range) > 0
}

func (r *reader) countRole(s subject, role label.Role) int {
	n := 0
	for _, c := range s.columns {
		n += count(r.labels[c].Role == role)
	}
	return n
}

// areTickers reports whether labels that are known words are more likely
// tickers, as LOW and OPEN are beside MSFT, but not beside HIGH or CLOSE.
func (r *reader) areTickers(s subject) bool {
	isWord := func(c int) bool {
		text := r.labels[c].Text
		return !label.IsTickerShaped(text) || text == "HIGH" || text == "VOL" || text == "ID"
	}
	return s.name == "" && len(s.columns) < len(r.numeric) && !slices.ContainsFunc(s.columns, isWord)
}

// choose returns the columns of a subject that are series. Bars says whether the table has any.
func (r *reader) choose(s subject, bars bool) []int {
	var best label.Label
	if s.best != none {
		best = r.labels[s.best]
	}
	keep := func(wanted func(c int) bool) []int {
		return slices.DeleteFunc(slices.Clone(s.columns), func(c int) bool { return !wanted(c) })
	}
	switch {
	case bars && (s.best == none || !r.isBar(s) && !best.Role.IsClosing() && r.names.line == 0):
		return nil // beside a bar it is an indicator or a statistic
	case r.areTickers(s):
		return s.columns
	case bars || best.Role.IsPrice() && best.Role != label.Level || best.Role == label.Return && r.format.kind == Returns:
		return keep(func(c int) bool { return r.labels[c].Text == best.Text })
	}
	// Nothing here is plainly a price, so a known word is taken as a name unless
	// something speaks against it: "High Yield", "Market" and "Size" are series.
	sibling := s.best != none && best.Role != label.Return
	return keep(func(c int) bool {
		switch r.labels[c].Role {
		case label.Volume, label.Time:
			return false
		case label.Range:
			return !sibling && r.countRole(s, label.Range) == 1
		case label.Return:
			return !sibling
		case label.Unknown, label.Level:
			return true
		default:
			return (!sibling || s.name == "") && !r.isWhole(c)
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
