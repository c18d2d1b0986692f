package marketdata

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"cotail/internal/marketdata/filename"
	"cotail/internal/marketdata/pricefile"
)

// named gives each series of the tables a name of its own.
func named(tables []*pricefile.Table) []*Series {
	var all []*Series
	for _, t := range tables {
		tableName := fileNameOf(t)
		isOtherSheet := func(other *pricefile.Table) bool { return other.Path == t.Path && other.Sheet != t.Sheet }
		hasOtherSheets := t.Sheet != "" && slices.ContainsFunc(tables, isOtherSheet)
		if hasOtherSheets {
			tableName = t.Sheet
		}
		for i, read := range t.Series {
			s := &Series{Series: *read, Table: t, flagName: cmp.Or(read.Name, read.Column)}
			switch {
			case t.Recording:
			case len(t.Series) == 1:
				s.Name, s.Aliases = tableName, slices.Concat(s.Aliases, t.Aliases)
				if !hasOtherSheets {
					s.flagName = cmp.Or(t.Name, filepath.Base(t.Path))
				}
			case s.Name == "":
				s.Name = tableName + ":" + strings.TrimPrefix(s.Column, "column ")
			case i == 0 && t.Series[1].Metric:
				s.Aliases = append(slices.Clone(s.Aliases), tableName)
			}
			all = append(all, s)
		}
	}
	qualify(all, func(s *Series, _ int) string {
		if s.Name != fileNameOf(s.Table) {
			return cmp.Or(s.Table.Sheet, fileNameOf(s.Table)) + ":" + s.Name
		}
		if len(s.Table.Series) == 1 && len(s.Table.Parts) == 0 {
			s.flagName = s.Table.Path
		}
		if folder := filepath.Base(filepath.Dir(s.Table.Path)); folder != "." {
			return folder + ":" + s.Name
		}
		return s.Name
	})
	qualify(all, func(s *Series, nth int) string { return s.Name + "#" + strconv.Itoa(nth) })
	return all
}

// fileNameOf returns the name of a table's file, or of its files together.
func fileNameOf(t *pricefile.Table) string { return cmp.Or(t.Name, filename.Stem(t.Path)) }

// qualify renames the series that share a name; nth counts them from 1.
func qualify(all []*Series, rename func(s *Series, nth int) string) {
	byName := map[string][]*Series{}
	for _, s := range all {
		byName[s.Name] = append(byName[s.Name], s)
	}
	for _, sameName := range byName {
		for i, s := range sameName {
			if len(sameName) > 1 {
				s.Name = rename(s, i+1)
			}
		}
	}
}

// find returns the series with a name, or failing that the only one that has
// it in another case or as a column's label.
func (h *History) find(name string) (*Series, error) {
	same := func(other string) bool { return name != "" && strings.EqualFold(other, name) }
	for _, matches := range []func(*Series) bool{
		func(s *Series) bool { return s.Name == name },
		func(s *Series) bool { return same(s.Name) },
		func(s *Series) bool { return slices.ContainsFunc(s.Aliases, same) },
	} {
		found := slices.DeleteFunc(slices.Clone(h.series), func(s *Series) bool { return !matches(s) })
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return nil, pricefile.FlagErrorf("%q could be any of %s; give one of those", name, pricefile.List(namesOf(found)))
		}
	}
	distance := func(other string) int {
		return levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(other))
	}
	names, hint := namesOf(h.series), ""
	if nearest := slices.MinFunc(names, func(a, b string) int { return distance(a) - distance(b) }); distance(nearest) <= min(2, len(name)/2) {
		hint = fmt.Sprintf(" (did you mean %q?)", nearest)
	}
	return nil, pricefile.FlagErrorf("no series is called %q%s; the files hold %s", name, hint, pricefile.List(names))
}

func namesOf(series []*Series) []string {
	names := make([]string, len(series))
	for i, s := range series {
		names[i] = s.Name
	}
	return names
}

// Chosen returns X and then each Y. With no --x, X is the first series that is not
// a Y. With no --y, every other series is one, except for metrics.
func (h *History) Chosen() ([]*Series, error) {
	var ys []*Series
	for _, name := range h.plan.Y {
		y, err := h.find(name)
		if err != nil {
			return nil, fmt.Errorf("--y: %w", err)
		}
		if !slices.Contains(ys, y) {
			ys = append(ys, y)
		}
	}
	x := h.series[max(0, slices.IndexFunc(h.series, func(s *Series) bool { return !slices.Contains(ys, s) && !s.Metric }))]
	if h.plan.X != "" {
		var err error
		if x, err = h.find(h.plan.X); err != nil {
			return nil, fmt.Errorf("--x: %w", err)
		}
	}
	if slices.Contains(ys, x) {
		return nil, pricefile.FlagErrorf("--y: %s cannot be paired with itself; choose another series for --x or --y", x.Name)
	}
	if ys == nil {
		ys = slices.DeleteFunc(slices.Clone(h.series), func(s *Series) bool { return s == x || s.Metric })
	}
	return append([]*Series{x}, ys...), nil
}
