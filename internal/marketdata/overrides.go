package marketdata

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"cotail/internal/marketdata/filename"
	"cotail/internal/marketdata/pricefile"
)

// formats gives each file its overrides: its own, or else those for every file.
func (o Options) formats(paths []string, files []file) ([]pricefile.Format, error) {
	names := make([][]string, len(files))
	isFile := map[string]bool{}
	for i, f := range files {
		names[i] = f.names(paths[f.argument])
		for _, name := range names[i] {
			isFile[name] = true
		}
	}
	formats := make([]pricefile.Format, len(files))
	for i, f := range files {
		// In a folder, a table with no times is more likely a list of positions than a sample.
		formats[i].AllowUntimed = o.AllowUntimed && !f.found
		for _, flag := range slices.Sorted(maps.Keys(o.Overrides)) {
			for _, value := range valuesFor(o.Overrides[flag], names[i], isFile) {
				if err := formats[i].Set(flag, value); err != nil {
					return nil, err
				}
			}
		}
	}
	return formats, nil
}

// valuesFor returns those of a flag's values that hold for the file with some names.
func valuesFor(texts, names []string, isFile map[string]bool) []string {
	var common, own []string
	for _, text := range texts {
		name, value, _ := strings.Cut(text, "=")
		switch {
		case value == "" || !isFile[name]:
			common = append(common, text)
		case slices.Contains(names, name):
			own = append(own, value)
		}
	}
	if own != nil {
		return own
	}
	return common
}

// names returns what may stand for the file in a flag: its own name, that of
// the folder or archive that was given, or that of the history it is part of.
func (f file) names(given string) []string {
	anyYear := filename.Years{First: 1900, Last: 2100}
	names := []string{given, filepath.Base(given), filename.Stem(given), f.path, filepath.Base(f.path), filename.Stem(f.path)}
	if whole := filename.WholeOf(f.path, anyYear); whole.Stem != filename.Stem(f.path) {
		names = append(names, whole.Name(), whole.Symbol())
	}
	if lean, ok := filename.ParseLean(f.path); ok {
		names = append(names, lean.Symbol)
	}
	return names
}

// checkKindNames fails if --input NAME=KIND names no series.
func (h *History) checkKindNames(tables []*pricefile.Table) error {
	for _, t := range tables {
		for _, name := range slices.Sorted(maps.Keys(t.Format.Kinds)) {
			if !slices.ContainsFunc(h.series, func(s *Series) bool { return s.KindGiven && s.AnswersTo(name) }) {
				return pricefile.FlagErrorf("--input: no file, column or symbol is called %q; the files hold %s", name, pricefile.List(namesOf(h.series)))
			}
		}
	}
	return nil
}
