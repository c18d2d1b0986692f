// Package report writes the results of a command as one HTML file, which opens
// offline and holds no script, so that it can be mailed.
package report

import (
	_ "embed" // for the page
	"html/template"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/internal/format/humanize"
	"cotail/internal/marketdata"
	"cotail/internal/web/view"
	"cotail/internal/web/view/bookpage"
)

//go:embed page.html
var pageText string

var page = template.Must(bookpage.Templates().New("page").Parse(pageText))

// mostDrawn is how many pairs get charts, which keeps a file fit to mail. The
// tables have every pair.
const mostDrawn = 24

// A Report is a finding, and what it rests on.
type Report struct {
	Kind     string // such as "Replay"
	Title    string
	Finding  string
	Cautions *view.Section // about the data, under the finding
	Book     *bookpage.Page
	Sections []view.Section
}

// Write writes the report, and in its foot the command that made it.
func (r Report) Write(w io.Writer, command string) error {
	return page.Execute(w, struct {
		Report
		Command string
		Style   template.CSS
	}{r, command, template.CSS(view.Style)})
}

// A source is the data and settings behind one pair's result.
type source struct {
	name, x, y  string
	ticks       int
	first, last string
	config      estimators.Config
	maxReturn   float64
}

func sourceOf(p *marketdata.Pair, s engine.Settings) source {
	first, last := time.Unix(0, p.Times[0]), time.Unix(0, p.Times[len(p.Times)-1])
	return source{p.Name, p.XName, p.YName, len(p.Times), humanize.Time(first), humanize.Time(last), s.Config, s.MaxReturn}
}

func title(pairs []source) string {
	if len(pairs) == 1 {
		return pairs[0].x + " and " + pairs[0].y
	}
	return pairs[0].x + " and " + humanize.Count(len(pairs)) + " other series"
}

// anchor is the id of a pair's section. It is not the name, which may be anything.
func anchor(i int) string { return "pair-" + strconv.Itoa(i+1) }

// placeSection gives a pair's section its place among n. With others it needs a title,
// and its finding goes there, not at the top of the page.
func placeSection(s view.Section, i, n int, name, finding string) view.Section {
	if s.ID = anchor(i); n > 1 {
		s.Title, s.Lead = name, strings.TrimSpace(finding+" "+s.Lead)
	}
	return s
}

// pairCell links to the pair's section if it has one.
func pairCell(name string, i int, drawn []int) view.Cell {
	c := view.Cell{Text: name}
	if slices.Contains(drawn, i) {
		c.Link = "#" + anchor(i)
	}
	return c
}

// choose returns the indices of the pairs to draw, in order: all, or those of the
// greatest interest.
func choose(n int, compare func(i, j int) int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	slices.SortStableFunc(all, compare)
	all = all[:min(n, mostDrawn)]
	slices.Sort(all)
	return all
}

// leftOut explains the choice of pairs, if there was one.
func leftOut(pairs int, which string) string {
	if pairs <= mostDrawn {
		return ""
	}
	return " Charts follow for the " + strconv.Itoa(mostDrawn) + " pairs " + which + "; choose others with --y."
}

// dataAndSettings is the last section of a report on price files.
func dataAndSettings(pairs []source) view.Section {
	data := view.Table{Title: "Data", Columns: slices.Concat(
		[]view.Column{{Name: "Pair"}, {Name: "X"}}, view.Columns("Y", "Returns", "First", "Last"))}
	settings := view.Table{Title: "Settings", Columns: view.Columns("Pair", "window", "k", "k-alpha", "alpha", "tail", "margins", "filter", "p", "max-return", "correct-bias")}
	for _, p := range pairs {
		c := p.config
		data.Add(p.name, p.x, p.y, humanize.Count(p.ticks), p.first, p.last)
		settings.Add(p.name, humanize.Count(c.Size), humanize.Count(c.K), humanize.Count(c.KAlpha), exactOr(c.Alpha, "estimated"),
			c.Tails.String(), string(c.Margins), string(c.Filter), exactOr(c.P, ""), exactOr(p.maxReturn, "off"), strconv.FormatBool(c.CorrectBias))
	}
	if len(pairs) > 1 && !slices.ContainsFunc(pairs, func(p source) bool { return p.config != pairs[0].config || p.maxReturn != pairs[0].maxReturn }) {
		settings.Rows, settings.Rows[0][0].Text = settings.Rows[:1], "All"
	}
	return view.Section{Title: "Data and settings", Tables: []view.Table{data, settings}}
}

func exactOr(v float64, unset string) string {
	if v == 0 {
		return unset
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// estimateColumns head the cells of estimateCells.
var estimateColumns = view.Columns("Pair", "TDC", "Empirical", "Tail index", "VaR of X", "Shortfall of X", "Shortfall of Y")

func estimateCells(name view.Cell, e *estimators.Estimate) []view.Cell {
	name.Detail = view.FlagNames(e.Flags)
	return []view.Cell{
		name, {Text: humanize.Fixed(e.TDC, 2), Detail: view.Interval(e)}, {Text: humanize.Fixed(e.TDCEmpirical, 2)},
		{Text: humanize.Fixed(e.Alpha, 2)}, {Text: humanize.Percent(e.VaRX)}, {Text: humanize.Percent(e.ESX)}, {Text: humanize.Percent(e.MES)},
	}
}

const estimateKey = "In a pair X/Y, TDC is the chance that Y is extreme when X is, with its 95% interval. The shortfalls are " +
	"the mean moves of X and Y when X goes beyond its value at risk (VaR), and a negative one is a hedge."
