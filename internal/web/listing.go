package web

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"cotail/internal/format/humanize"
	"cotail/internal/web/cache"
	"cotail/internal/web/chart"
	"cotail/internal/web/view"
)

// A column of the overview may have a value to sort by.
type column struct {
	view.Column
	key       string
	ascending bool // at the first click, which puts the worst on top
	value     func(*cache.Pair) float64
}

var columns = []column{
	{view.Column{Name: "Pair X/Y", Wide: true}, "pair", true, nil},
	{view.Column{Name: "State"}, "", false, nil},
	{view.Column{Name: "TDC", Numeric: true}, "tdc", false, func(p *cache.Pair) float64 { return float64(p.Latest.TDC) }},
	{view.Column{Name: "Trend"}, "", false, nil},
	{view.Column{Name: "Detector"}, "detector", false, func(p *cache.Pair) float64 { return p.Status.Detector }},
	{view.Column{Name: "Tail index", Numeric: true}, "alpha", true, func(p *cache.Pair) float64 { return float64(p.Latest.Alpha) }},
	{view.Column{Name: "VaR of X", Numeric: true}, "var_x", false, func(p *cache.Pair) float64 { return float64(p.Latest.VaRX) }},
	{view.Column{Name: "Shortfall of X", Numeric: true}, "es_x", false, func(p *cache.Pair) float64 { return float64(p.Latest.ESX) }},
	{view.Column{Name: "Shortfall of Y", Numeric: true}, "mes", false, func(p *cache.Pair) float64 { return float64(p.Latest.MES) }},
	{view.Column{Name: "Last tick", Numeric: true}, "age", false, func(p *cache.Pair) float64 { return -chart.Seconds(p.Arrived) }},
}

// nameMatcher accepts the names that hold every word of search, in any case.
func nameMatcher(search string) func(name string) bool {
	words := strings.Fields(strings.ToLower(search))
	return func(name string) bool {
		name = strings.ToLower(name)
		return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(name, word) })
	}
}

// list returns the pairs whose names hold every word of search. The order is a
// column's key, after a minus for descending, or else urgency.
func (s *snapshot) list(search, order string) []*cache.Pair {
	matches := nameMatcher(search)
	var pairs []*cache.Pair
	for i := range s.pairs {
		if matches(s.pairs[i].Pair) {
			pairs = append(pairs, &s.pairs[i])
		}
	}
	key, descending := strings.CutPrefix(order, "-")
	value := func(p *cache.Pair) float64 { return -float64(s.urgency(p)) }
	if key == "pair" {
		value = func(*cache.Pair) float64 { return 0 }
	}
	for _, c := range columns {
		if c.key == key && c.value != nil {
			value = c.value
		}
	}
	slices.SortFunc(pairs, func(p, q *cache.Pair) int {
		a, b := value(p), value(q)
		order := cmp.Or(cmp.Compare(a, b), cmp.Compare(p.Pair, q.Pair))
		if descending {
			order = -order
		}
		return cmp.Or(trueFirst(!math.IsNaN(a), !math.IsNaN(b)), order)
	})
	return pairs
}

// headings links each column to its order, or to the reverse if it is in force.
func headings(query url.Values) []view.Column {
	key, descending := strings.CutPrefix(query.Get("sort"), "-")
	heads := make([]view.Column, len(columns))
	for i, c := range columns {
		heads[i] = c.Column
		if c.key == "" {
			continue
		}
		next, ascending := c.key, c.ascending
		if c.key == key {
			heads[i].Sorted, ascending = "ascending", descending
			if descending {
				heads[i].Sorted = "descending"
			}
		}
		if !ascending {
			next = "-" + next
		}
		heads[i].Link = link(query, "sort", next)
	}
	heads[1].Link = "pairs" + link(query, "sort", "") // the state's order is the usual one
	return heads
}

const rowsPerPage = 100

// A pager places a page of rows among all of them.
type pager struct{ Showing, Previous, Next string }

func paginate[Row any](rows []Row, query url.Values) ([]Row, pager) {
	if len(rows) <= rowsPerPage {
		return rows, pager{}
	}
	asked, _ := strconv.Atoi(query.Get("page"))
	number := min(max(asked, 1), (len(rows)-1)/rowsPerPage+1)
	from, to := (number-1)*rowsPerPage, min(number*rowsPerPage, len(rows))
	p := pager{Showing: fmt.Sprintf("%s–%s of %s", humanize.Count(from+1), humanize.Count(to), humanize.Count(len(rows)))}
	if from > 0 {
		p.Previous = link(query, "page", strconv.Itoa(number-1))
	}
	if to < len(rows) {
		p.Next = link(query, "page", strconv.Itoa(number+1))
	}
	return rows[from:to], p
}

// link returns the address of the same page with one parameter changed, and back
// at the first page of rows.
func link(query url.Values, key, value string) string {
	changed := maps.Clone(query)
	changed.Del("page")
	if changed.Set(key, value); value == "" {
		changed.Del(key)
	}
	return "?" + changed.Encode()
}
