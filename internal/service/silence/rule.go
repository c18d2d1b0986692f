// Package silence raises an alert when a pair's ticks stop coming. The other
// rules run on ticks alone; this one needs the service's clock, and so lives
// outside the core.
package silence

import (
	"fmt"
	"time"

	"cotail/alerts"
	"cotail/internal/config"
	"cotail/internal/format/humanize"
)

// fire returns the alert for a silence that became too long at due. It does not
// depend on when that was noticed, so every instance would write the same.
func fire(r config.SilentRule, pair string, lastTick, due time.Time) alerts.Alert {
	span := humanize.Span(r.After.Seconds())
	if r.Hours != nil {
		span += " of trading time"
	}
	a := alerts.Alert{
		ID: alerts.ID(pair, r.Name, due, 0), Pair: pair, Rule: r.Name, When: "silent", Runbook: r.Runbook,
		State: alerts.Firing, Severity: r.Severity, Time: due.UTC(), Since: lastTick.UTC(),
	}
	a.Describe(fmt.Sprintf("no tick for %s; the last arrived at %s", span, clock(lastTick)),
		"Its estimates are out of date and no other rule can fire for it. Check the feed, and whether its ticks are being rejected.")
	return a
}

// Why a silence ends.
const (
	reasonResumed = "ticks are arriving again"
	reasonRemoved = "its rule was removed"
	reasonGone    = "the pair is no longer known"
)

// resolve returns the end of a firing alert.
func resolve(a alerts.Alert, reason string, at time.Time) alerts.Alert {
	if reason == reasonResumed {
		a = a.Resolve(reason)
		a.Describe(fmt.Sprintf("%s, after %s", reason, humanize.Span(at.Sub(a.Since).Seconds())), "")
	} else {
		a = a.Withdraw(reason)
	}
	if at.After(a.Time) { // the broker's clock may be behind this one
		a.Time = at.UTC()
	}
	return a
}

func clock(t time.Time) string { return t.UTC().Format(time.DateTime + " UTC") }
