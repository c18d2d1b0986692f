package report

import (
	"slices"

	"cotail/internal/format/humanize"
	"cotail/internal/marketdata"
	"cotail/internal/web/view"
)

// mostCautions is how many stand under the finding. The rest are folded, so that the figures stay in sight.
const mostCautions = 6

// WithData adds what the reader of files said of the pairs behind a report.
// Warnings go under the finding, and again beside a pair's own figures if there
// are several. What was done to the data goes at the end.
func (r Report) WithData(pairs []marketdata.Pair) Report {
	var warnings, notices []string
	r.Sections = slices.Clone(r.Sections)
	for _, pair := range pairs {
		warnings, notices = append(warnings, pair.Warnings...), append(notices, pair.Notices...)
		own := slices.IndexFunc(r.Sections, func(s view.Section) bool { return s.Title == pair.Name })
		if own >= 0 {
			r.Sections[own].Warnings = slices.Concat(pair.Warnings, r.Sections[own].Warnings)
		}
	}
	if warnings = distinct(warnings); len(warnings) > 0 {
		shown := min(len(warnings), mostCautions)
		top := view.Section{Lead: "The data may be wrong, and the figures with it:", Warnings: warnings[:shown]}
		if more := warnings[shown:]; len(more) > 0 {
			top.Tables = []view.Table{foldedList(humanize.Counted(len(more), "more warning"), more)}
		}
		r.Cautions = &top
	}
	if notices = distinct(notices); len(notices) > 0 {
		done := foldedList("What was done to the data", notices)
		done.Folded = len(notices) > mostCautions
		r.Sections = append(r.Sections, view.Section{Tables: []view.Table{done}})
	}
	return r
}

func foldedList(title string, lines []string) view.Table {
	t := view.Table{Title: title, Folded: true, Columns: []view.Column{{Wide: true}}}
	for _, line := range lines {
		t.Add(line)
	}
	return t
}

// distinct keeps the first of each line, as those about X come with every pair.
func distinct(lines []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(lines, func(line string) bool {
		repeated := seen[line]
		seen[line] = true
		return repeated
	})
}
