package replay

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"cotail/alerts"
	"cotail/internal/engine/book"
	"cotail/internal/format/humanize"
	"cotail/internal/format/nullable"
)

// WriteBookTable writes the book's alerts, and then those of its pairs that would
// have woken someone.
func WriteBookTable(w io.Writer, b *BookResult, pairs []Result) {
	if len(b.Alerts) == 0 {
		fmt.Fprintf(w, "No alerts of the book %s.\n", humanize.Name(b.Name))
	} else {
		writeAlerts(w, "BOOK", b.Alerts)
	}
	own, covered := uncovered(b.Alerts, alertsByTime(pairs))
	if covered > 0 {
		fmt.Fprintf(w, "\n%s of its pairs came while the book's was firing, and would have woken no one; --json lists them.\n",
			humanize.Counted(covered, "jump alert"))
	}
	if len(own) > 0 {
		fmt.Fprintln(w)
		writeAlerts(w, "PAIR", own)
	}
}

// uncovered returns the pairs' alerts less the jumps that would have woken no one,
// and the number of those. A jump is held back if it fires while one of the book's
// does, and is delivered after all if it outlasts that.
func uncovered(ofBook, ofPairs []alerts.Alert) (own []alerts.Alert, covered int) {
	firing := map[string]bool{} // the book's jumps
	held := map[string]bool{}   // the pairs' that are firing under them
	silent := map[string]bool{} // those that ended so
	for _, a := range mergeByTime(ofBook, ofPairs) {
		switch fires := a.State == alerts.Firing; {
		case a.When == book.WhenJump && fires:
			firing[a.ID] = true
		case a.When == book.WhenJump:
			delete(firing, a.ID)
		case a.When == "tdc_jump" && fires && len(firing) > 0:
			held[a.ID] = true
		case held[a.ID]:
			silent[a.ID] = true
		}
		if len(firing) == 0 {
			clear(held)
		}
	}
	maps.Copy(silent, held)
	return slices.DeleteFunc(ofPairs, func(a alerts.Alert) bool { return silent[a.ID] }), len(silent)
}

// mergeByTime puts the book's alerts before the pairs' of the same time.
func mergeByTime(ofBook, ofPairs []alerts.Alert) []alerts.Alert {
	all := slices.Concat(ofBook, ofPairs)
	slices.SortStableFunc(all, func(a, b alerts.Alert) int { return a.Time.Compare(b.Time) })
	return all
}

// WriteBookJSON is [WriteJSON] with the book's alerts among those of its pairs.
func WriteBookJSON(w io.Writer, b *BookResult, pairs []Result) error {
	return writeJSON(w, mergeByTime(b.Alerts, alertsByTime(pairs)))
}

// WriteBookSummary writes how many alerts the book raised, and its latest risk.
func WriteBookSummary(w io.Writer, b *BookResult) {
	e, fired := b.Latest, 0
	for _, a := range b.Alerts {
		if a.State == alerts.Firing {
			fired++
		}
	}
	fmt.Fprintf(w, "The book %s, of %s against %s, raised %s.", humanize.Name(b.Name),
		humanize.Counted(len(b.Grid.Members), "member"), humanize.Name(e.X), humanize.Counted(fired, "alert"))
	if expected := float64(b.Estimates) * b.Settings.FalseAlarmRate(); expected > 0 {
		fmt.Fprintf(w, " With no real change, expect about %s false alarms.", humanize.Figure(expected, 2))
	}
	fmt.Fprintln(w)
	switch {
	case len(b.Positions) == 0:
		fmt.Fprintln(w, "Give --positions for its risk in money.")
	case b.Estimates > 0:
		writeRisk(w, e)
		writeContributions(w, e)
	}
}

func money(amount nullable.Float) string { return humanize.Money(float64(amount)) }

func writeRisk(w io.Writer, e *book.Estimate) {
	fmt.Fprintf(w, "\nIts risk on the tick after %s, in the positions' currency; a negative loss is a gain:\n", humanize.Time(e.Time))
	percent := func(fraction float64) string { return strconv.FormatFloat(100*fraction, 'g', 6, 64) + "%" }
	table := newTable(w, "Value at risk", money(e.VaR), "the loss that it exceeds with probability "+percent(e.P))
	table.row("Expected shortfall", money(e.ES), "its mean loss when it does")
	table.row(fmt.Sprintf("If %s falls %s", humanize.Name(e.X), percent(e.WhatIf.Fall)), money(e.WhatIf.Loss),
		"its expected loss; one time in ten it is over "+money(e.WhatIf.CoVaR)+" (CoVaR)")
	table.row("Exposure", money(e.Gross), "gross; "+money(e.Net)+" net")
	table.flush()
	if len(e.Unpriced) > 0 {
		fmt.Fprintf(w, "These figures leave out %s, for want of prices.\n", names(e.Unpriced))
	}
}

// shownHoldings is how many of a long list are shown at each end of it.
const shownHoldings = 15

func writeContributions(w io.Writer, e *book.Estimate) {
	if len(e.Contributions) == 0 {
		return
	}
	fmt.Fprintln(w)
	table := newTable(w, "HOLDING", "VALUE", "SHORTFALL", "SHARE")
	row := func(c book.Contribution) {
		share := humanize.Missing
		if fraction := float64(c.ES / e.ES); !math.IsNaN(fraction) {
			share = humanize.Fixed(100*fraction, 1) + "%"
		}
		table.row(humanize.Name(c.Symbol), humanize.Money(c.Value), money(c.ES), share)
	}
	list := e.Contributions
	if hidden := len(list) - 2*shownHoldings; hidden > 1 {
		others := book.Contribution{Symbol: fmt.Sprintf("%s others", humanize.Count(hidden))}
		for _, c := range list[shownHoldings : shownHoldings+hidden] {
			others.Value += c.Value
			others.ES += c.ES
		}
		list = slices.Concat(list[:shownHoldings], []book.Contribution{others}, list[shownHoldings+hidden:])
	}
	for _, c := range list {
		row(c)
	}
	table.flush()
}
