package sender

import (
	"fmt"
	"slices"
	"sort"
	"strings"

	"cotail/alerts"
	"cotail/internal/format/humanize"
)

// An outcome is how an alert stands at the end of a digest.
type outcome string

const (
	stillFiring   outcome = "firing"
	firedAndEnded outcome = "fired and since ended" // news all the same: a crash lasts one tick
	withdrawn     outcome = "withdrawn"
	over          outcome = "over"
)

// An item is an alert of a digest. One that both fired and ended is its firing message.
type item struct {
	alerts.Alert
	outcome outcome
}

// note follows the item's text, which is as it was when the alert fired.
func (it item) note() string {
	ended := ""
	if it.outcome == firedAndEnded {
		ended = "; since ended"
	}
	return fmt.Sprintf(" (%s, %s%s)", name(it.Rule), humanize.TimeUTC(it.Time), ended)
}

// items returns the alerts of a batch, the worst first.
func items(batch []alerts.Alert) []item {
	fired, ended := map[string]bool{}, map[string]bool{}
	for _, a := range batch {
		fired[a.ID] = fired[a.ID] || a.State == alerts.Firing
		ended[a.ID] = ended[a.ID] || a.State == alerts.Resolved
	}
	var all []item
	for _, a := range batch {
		switch {
		case a.State == alerts.Firing && ended[a.ID]:
			all = append(all, item{a, firedAndEnded})
		case a.State == alerts.Firing:
			all = append(all, item{a, stillFiring})
		case fired[a.ID]:
		case a.Withdrawn:
			all = append(all, item{a, withdrawn})
		default:
			all = append(all, item{a, over})
		}
	}
	slices.SortStableFunc(all, func(a, b item) int { return WorstFirst(a.Alert, b.Alert) })
	return all
}

// A group is the items of a digest that differ only in their pair.
type group []item

// groups keeps the order of the items, within each group and among their first.
func groups(all []item) []group {
	var found []group
	for _, it := range all {
		i := slices.IndexFunc(found, func(g group) bool {
			return g[0].outcome == it.outcome && g[0].Severity == it.Severity && g[0].Rule == it.Rule
		})
		if i < 0 {
			i, found = len(found), append(found, nil)
		}
		found[i] = append(found[i], it)
	}
	return found
}

// String names every pair of the group, each once.
func (g group) String() string {
	var pairs []string
	times := map[string]int{}
	for _, it := range g {
		times[it.Pair]++
		if times[it.Pair] == 1 {
			pairs = append(pairs, it.Pair)
		}
	}
	for i, pair := range pairs {
		pairs[i] = name(pair)
		if times[pair] > 1 {
			pairs[i] += fmt.Sprintf(" (%d times)", times[pair])
		}
	}
	return fmt.Sprintf("%s (%s), %d %s: %s", name(g[0].Rule), name(string(g[0].Severity)), len(g), g[0].outcome, strings.Join(pairs, ", "))
}

// A layout is how much a digest says of the alerts after the worst.
type layout struct {
	others int                       // how many get a line
	line   func(alerts.Alert) string // their text
}

var chatLayout = layout{others: 3, line: headline}

const digestRunbooks = 3

// digest words a batch: the worst alert in full, then the next ones, and then
// every pair by name.
func digest(batch []alerts.Alert, links Links, l layout) message {
	if len(batch) == 1 {
		return single(batch[0], links)
	}
	all := items(batch)
	worst, others := all[0], all[1:]
	m := message{lead: tag(worst.Alert) + headline(worst.Alert), allClear: worst.outcome == over}
	if worst.State == alerts.Firing {
		m.severity = worst.Severity
	}
	if len(others) > 0 {
		m.more = fmt.Sprintf(" (and %s)", humanize.Counted(len(others), "more alert"))
	}
	m.addParagraph(strings.TrimSpace(detail(worst.Alert) + worst.note()))
	for _, it := range others[:min(len(others), l.others)] {
		if it.State == alerts.Firing || l.others >= len(others) {
			m.addParagraph(l.line(it.Alert) + it.note())
		}
	}
	m.addLink(dashboardLabel, links.Overview)
	var runbooks []string
	for _, g := range groups(all) {
		m.addParagraph(g.String())
		first := g[0]
		if first.State == alerts.Firing && first.Runbook != "" && len(runbooks) < digestRunbooks && !slices.Contains(runbooks, first.Runbook) {
			runbooks = append(runbooks, first.Runbook)
			m.addRunbook(runbookLabel+" for "+name(first.Rule), first.Runbook)
		}
	}
	return m
}

// fit returns how many alerts from the start of batch make a chat digest that is
// small enough, and at least one.
func fit(batch []alerts.Alert, links Links, small func(message) bool) int {
	return max(1, sort.Search(len(batch), func(i int) bool { return !small(digest(batch[:i+1], links, chatLayout)) }))
}
