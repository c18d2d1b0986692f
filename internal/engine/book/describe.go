package book

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"cotail/alerts"
	"cotail/internal/format/humanize"
)

const (
	maxDrivers   = 10 // in an alert's members
	namedDrivers = 3  // in its text
)

// describeJump fills in the alert of a change that began at a tick.
func (b *Book) describeJump(a *alerts.Alert, since int64, inFalls bool) {
	e := &b.estimate
	drivers := b.strongest(b.pool.Rises(int(b.history.ticks - since)))
	pairs := make([]string, len(b.members))
	for i, m := range b.members {
		pairs[i] = e.X + "/" + m.Symbol
	}
	a.Since = time.Unix(0, b.history.times[b.history.slot(since)]).UTC()
	a.Members, a.Pairs = alerts.NewNames(drivers...), alerts.NewNames(pairs...)

	verb := "move"
	if inFalls {
		verb = "fall"
	}
	headline := fmt.Sprintf("its members have begun to %s together with %s", verb, e.X)
	if len(drivers) > 0 {
		headline += ", led by " + enumerate(drivers[:min(len(drivers), namedDrivers)])
	}
	if es := float64(e.ES); !math.IsNaN(es) {
		headline += "; shortfall " + humanize.Money(es)
	}
	detail := fmt.Sprintf("The change seems to date from %s, and diversification protects less than it did.", humanize.TimeUTC(a.Since))
	a.Describe(headline, detail+e.outlook())
}

// strongest returns the members whose rise is at least half of the greatest,
// the greatest first.
func (b *Book) strongest(rises []float64) []string {
	order := make([]int, len(rises))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(rises[j], rises[i]) })
	var symbols []string
	for _, i := range order[:min(len(order), maxDrivers)] {
		if rises[i] > 0 && 2*rises[i] >= rises[order[0]] {
			symbols = append(symbols, b.members[i].Symbol)
		}
	}
	return symbols
}

// describeLevel fills in the alert of a figure beyond its threshold.
func (b *Book) describeLevel(r *ruleState, value float64) {
	e, a := &b.estimate, r.Open
	a.Since, a.Value, a.Threshold = r.Since, &value, new(r.Threshold)
	headline := fmt.Sprintf("%s is %s, %s the limit of %s", r.figure.noun, FormatFigure(r.When, value), r.side(), FormatFigure(r.When, r.Threshold))

	var detail string
	if r.Streak > 1 {
		detail = fmt.Sprintf("It has been for %d ticks, since %s. ", r.Streak, humanize.TimeUTC(r.Since))
	}
	symbols, lead := b.holdingsBehind(r.When)
	symbols = symbols[:min(len(symbols), maxDrivers)]
	if len(symbols) > 0 {
		detail += lead + " " + enumerate(symbols[:min(len(symbols), namedDrivers)]) + "."
	}
	a.Members = alerts.NewNames(symbols...)
	a.Describe(headline, strings.TrimSpace(strings.TrimSpace(detail)+e.outlook()))
}

// holdingsBehind returns the holdings behind a figure, the largest first, and the words
// that introduce them.
func (b *Book) holdingsBehind(when string) (symbols []string, lead string) {
	if when == WhenStale {
		return b.estimate.Stale, "The stale holdings include"
	}
	part, lead := func(c Contribution) float64 { return float64(c.ES) }, "The largest parts of the shortfall are those of"
	if when == whenLoss {
		part, lead = func(c Contribution) float64 { return c.Loss }, "The largest losses were on"
	}
	descending := func(a, b Contribution) int { return cmp.Compare(part(b), part(a)) }
	for _, c := range slices.SortedStableFunc(slices.Values(b.estimate.Contributions), descending) {
		if part(c) > 0 {
			symbols = append(symbols, c.Symbol)
		}
	}
	return symbols, lead
}

// outlook ends every firing alert: what the book stands to lose, and what that
// leaves out.
func (e *Estimate) outlook() string {
	var text string
	if es := float64(e.ES); !math.IsNaN(es) {
		text = fmt.Sprintf(" The next tick has a %.3g%% chance of a loss over %s, and such a loss would average %s.",
			100*e.P, humanize.Money(float64(e.VaR)), humanize.Money(es))
	}
	if loss := float64(e.WhatIf.Loss); !math.IsNaN(loss) {
		verb := "lose"
		if loss < 0 {
			verb = "gain"
		}
		text += fmt.Sprintf(" If %s falls %.3g%%, expect to %s %s.", e.X, 100*e.WhatIf.Fall, verb, humanize.Money(math.Abs(loss)))
	}
	if len(e.Unpriced) > 0 {
		text += " Left out for want of prices: " + enumerate(e.Unpriced) + "."
	}
	return text
}

// enumerate writes "A, B and C", and counts what a long list has beyond that.
func enumerate(symbols []string) string {
	if more := len(symbols) - maxDrivers; more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(symbols[:maxDrivers], ", "), more)
	}
	last := len(symbols) - 1
	if last == 0 {
		return symbols[0]
	}
	return strings.Join(symbols[:last], ", ") + " and " + symbols[last]
}
