// Package join puts together a history that was published in parts, such as a
// file for each month or day.
//
// Files are parts of one history if their paths differ only in dates and part
// numbers, and their rows do not contradict one another.
package join

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"cotail/internal/format/humanize"
	"cotail/internal/marketdata/filename"
	"cotail/internal/marketdata/pricefile"
)

// A group is the tables whose paths say that they are one history.
type group struct {
	whole  filename.Whole
	tables []*pricefile.Table
}

// Tables replaces the parts of each history by one table, in the place of the
// first. It names the tables that are not to be called after their file.
func Tables(tables []*pricefile.Table) ([]*pricefile.Table, error) {
	groups := findHistories(tables)
	sameSymbol := map[string]int{}
	for _, g := range groups {
		sameSymbol[g.whole.Symbol()]++
	}
	byFirst := map[*pricefile.Table]*pricefile.Table{}
	for _, g := range groups {
		name := g.whole.Symbol()
		if sameSymbol[name] > 1 {
			name = g.whole.Name()
		}
		t, err := g.table(name)
		if err != nil {
			return nil, err
		}
		byFirst[g.tables[0]] = t
	}
	var result []*pricefile.Table
	for _, t := range tables {
		if byFirst[t] != nil {
			result = append(result, byFirst[t])
		}
	}
	return result, nil
}

// findHistories returns groups that hold each table once.
func findHistories(tables []*pricefile.Table) []*group {
	var histories []*group
	for _, g := range groupByPath(tables, filename.WholeOf) {
		if g.isOneHistory() {
			histories = append(histories, g)
			continue
		}
		for _, numbered := range groupByPath(g.tables, filename.NumberedWholeOf) {
			if numbered.isOneHistory() {
				histories = append(histories, numbered)
				continue
			}
			for _, t := range numbered.tables {
				histories = append(histories, &group{numbered.whole, []*pricefile.Table{t}})
			}
		}
	}
	return histories
}

func groupByPath(tables []*pricefile.Table, wholeOf func(string, filename.Years) filename.Whole) []*group {
	type key struct {
		whole     filename.Whole
		sheet     string
		recording bool
	}
	sheets := map[string]int{}
	for _, t := range tables {
		sheets[t.Path]++
	}
	var groups []*group
	byKey := map[key]*group{}
	for _, t := range tables {
		k := key{recording: t.Recording}
		if !t.Recording {
			k.whole = wholeOf(t.Path, yearsOf(t))
		}
		if t.Lean != nil {
			k.whole.Stem = t.Lean.Symbol + "_" + t.Lean.Kind
		}
		if sheets[t.Path] > 1 {
			k.sheet = t.Sheet
		}
		if byKey[k] == nil || t.Untimed {
			byKey[k] = &group{whole: k.whole}
			groups = append(groups, byKey[k])
		}
		byKey[k].tables = append(byKey[k].tables, t)
	}
	return groups
}

func yearsOf(t *pricefile.Table) filename.Years {
	first, last := int64(math.MaxInt64), int64(math.MinInt64)
	for _, s := range t.Series {
		first, last = min(first, s.Times[0]), max(last, lastTime(s))
	}
	return filename.Years{First: time.Unix(0, first).UTC().Year(), Last: time.Unix(0, last).UTC().Year()}
}

func lastTime(s *pricefile.Series) int64 { return s.Times[len(s.Times)-1] }

// A part is what one file has of a series.
type part struct {
	*pricefile.Series
	path string
}

// partsBySeries returns the parts of each series, oldest first.
func (g *group) partsBySeries() [][]part {
	wide := slices.ContainsFunc(g.tables, func(t *pricefile.Table) bool { return len(t.Series) > 1 || t.Recording })
	named := !slices.ContainsFunc(g.tables, func(t *pricefile.Table) bool { return t.Series[0].Symbol == "" })
	var all [][]part
	index := map[string]int{}
	for _, t := range g.tables {
		for _, s := range t.Series {
			key := "" // a file's only series continues that of the others, whatever its label
			if wide || named {
				key = strings.ToUpper(cmp.Or(s.Name, s.Column))
			}
			if _, known := index[key]; !known {
				index[key], all = len(all), append(all, nil)
			}
			all[index[key]] = append(all[index[key]], part{s, t.Path})
		}
	}
	for _, parts := range all {
		slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(a.Times[0], b.Times[0]) })
	}
	return all
}

// isOneHistory reports false if the tables hold different series for one
// period, as stock_1.csv and stock_2.csv would, or have no series in common.
func (g *group) isOneHistory() bool {
	first := g.tables[0]
	if len(g.tables) == 1 || first.Recording || first.Parquet && filename.IsShard(first.Path) {
		return true
	}
	continued := false
	for _, parts := range g.partsBySeries() {
		latest := parts[0]
		for _, next := range parts[1:] {
			if !continues(latest.Series, next.Series) {
				return false
			}
			if lastTime(next.Series) > lastTime(latest.Series) {
				latest = next
			}
			continued = true
		}
	}
	return continued
}

// continues reports whether b, which starts no earlier than a, may be more of the same series.
func continues(a, b *pricefile.Series) bool {
	if a.Times[0] == b.Times[0] && lastTime(a) == lastTime(b) {
		return false
	}
	overlap, equal := 0, 0
	for i := 0; i < len(b.Times) && b.Times[i] <= lastTime(a); i++ {
		overlap++
		row, _ := slices.BinarySearch(a.Times, b.Times[i])
		for row < len(a.Times)-1 && a.Times[row] == b.Times[i] && a.Values[row] != b.Values[i] {
			row++
		}
		if a.Times[row] == b.Times[i] && a.Values[row] == b.Values[i] {
			equal++
		}
	}
	// The last bar of a file may have been unfinished when it was written.
	onlyTheSeam := b.Times[0] == lastTime(a) && len(a.Times) > 1
	return onlyTheSeam || 10*equal >= 9*overlap
}

// table returns the group as one table.
func (g *group) table(name string) (*pricefile.Table, error) {
	const mostWarnings = 3
	joined := *g.tables[0]
	if len(g.tables) == 1 {
		partition := filename.IsShard(joined.Path) && strings.Contains(filepath.Dir(joined.Path), "=")
		if joined.Lean != nil || partition {
			joined.Name = name
		}
		return &joined, nil
	}
	joined.Name, joined.Aliases = name, []string{g.whole.Name()}
	joined.Series, joined.Warnings = nil, nil
	for _, parts := range g.partsBySeries() {
		s, err := concatenate(parts)
		if err != nil {
			return nil, err
		}
		joined.Series = append(joined.Series, s)
	}
	for _, t := range g.tables {
		joined.Parts = append(joined.Parts, t.Path)
		joined.Warnings = append(joined.Warnings, t.Warnings...)
	}
	if more := len(joined.Warnings) - mostWarnings; more > 0 {
		joined.Warnings = append(joined.Warnings[:mostWarnings], fmt.Sprintf("%s: its files have %s", name, humanize.Counted(more, "more warning")))
	}
	return &joined, nil
}
