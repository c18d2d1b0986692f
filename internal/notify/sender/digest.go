package sender

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"strings"

	"cotail/alerts"
	"cotail/internal/format/humanize"
)

// An outcome is how an alert stands at the end of a digest. A channel that was
// down gets some firing and resolved at once, and must not show them as open.
type outcome int

const (
	stillFiring outcome = iota
	firedAndResolved
	ended
)

func (o outcome) String() string { return [...]string{"firing", "fired and resolved", "resolved"}[o] }

// A group is the alerts of a digest that differ only in their pair.
type group struct {
	outcome  outcome
	severity alerts.Severity
	rule     string
	alerts   []alerts.Alert
}

func urgency(s alerts.Severity) int {
	return slices.Index([]alerts.Severity{alerts.Info, alerts.Warning, alerts.Error, alerts.Critical}, s)
}

// groups sorts a batch, the most urgent first.
func groups(batch []alerts.Alert) []group {
	fired, resolved := map[string]bool{}, map[string]bool{}
	for _, a := range batch {
		fired[a.ID] = fired[a.ID] || a.State == alerts.Firing
		resolved[a.ID] = resolved[a.ID] || a.State == alerts.Resolved
	}
	var all []group
	for _, a := range batch {
		o := stillFiring
		switch {
		case !fired[a.ID]:
			o = ended
		case a.State == alerts.Resolved:
			continue // its firing stands for both
		case resolved[a.ID]:
			o = firedAndResolved
		}
		i := slices.IndexFunc(all, func(g group) bool { return g.outcome == o && g.severity == a.Severity && g.rule == a.Rule })
		if i < 0 {
			i, all = len(all), append(all, group{outcome: o, severity: a.Severity, rule: a.Rule})
		}
		all[i].alerts = append(all[i].alerts, a)
	}
	slices.SortStableFunc(all, func(a, b group) int {
		return cmp.Or(cmp.Compare(a.outcome, b.outcome), cmp.Compare(urgency(b.severity), urgency(a.severity)))
	})
	return all
}

// String names every pair of the group, each once.
func (g group) String() string {
	var pairs []string
	times := map[string]int{}
	for _, a := range g.alerts {
		if times[a.Pair]++; times[a.Pair] == 1 {
			pairs = append(pairs, a.Pair)
		}
	}
	for i, pair := range pairs {
		if pairs[i] = name(pair); times[pair] > 1 {
			pairs[i] += fmt.Sprintf(" (%d times)", times[pair])
		}
	}
	return fmt.Sprintf("%s (%s), %s: %s", name(g.rule), name(string(g.severity)), g.outcome, strings.Join(pairs, ", "))
}

// digest words a batch: every pair by name, then the most urgent alerts in full,
// up to inFull of them.
func digest(batch []alerts.Alert, links Links, inFull int) message {
	if len(batch) == 1 {
		return single(batch[0], links)
	}
	n := message{link: links.Overview}
	var counts [ended + 1]int
	var details []string
	for _, g := range groups(batch) {
		counts[g.outcome] += len(g.alerts)
		n.paragraphs = append(n.paragraphs, g.String())
		if g.outcome == stillFiring {
			n.severity = cmp.Or(n.severity, g.severity)
		}
		for _, a := range g.alerts[:min(len(g.alerts), inFull-len(details))] {
			details = append(details, fmt.Sprintf("%s (%s, %s, %s)", summary(a), name(a.Rule), humanize.Time(a.Time), g.outcome))
		}
	}
	var tally []string
	for o, count := range counts {
		if count > 0 {
			tally = append(tally, fmt.Sprintf("%d %s", count, outcome(o)))
		}
	}
	label := cmp.Or(name(string(n.severity)), string(alerts.Resolved))
	n.title = fmt.Sprintf("[%s] Digest of alerts: %s", strings.ToUpper(label), strings.Join(tally, ", "))
	n.paragraphs = append(n.paragraphs, details...)
	return n
}

// chatInFull is how many alerts of a digest a chat message spells out.
const chatInFull = 3

// fit returns how many alerts from the start of batch make a chat digest that is
// small enough, and at least one.
func fit(batch []alerts.Alert, links Links, small func(message) bool) int {
	return max(1, sort.Search(len(batch), func(i int) bool { return !small(digest(batch[:i+1], links, chatInFull)) }))
}
