package alerts

import (
	"fmt"
	"strings"

	"cotail/internal/format/humanize"
)

// Describe sets the alert's Headline and Summary; Pair must be set already. The
// headline says what changed and how bad it is, with no final stop. The detail is
// whole sentences.
func (a *Alert) Describe(headline, detail string) {
	a.Headline = headline
	a.Summary = strings.TrimSpace(a.Pair + ": " + headline + ". " + detail)
}

// Detail returns what Summary says beyond Headline.
func (a Alert) Detail() string {
	if a.Headline == "" {
		return a.Summary
	}
	return strings.TrimSpace(strings.TrimPrefix(a.Summary, a.Pair+": "+a.Headline+"."))
}

// Resolve returns the end of a firing alert whose condition no longer holds. The
// caller then sets its Time, Seq and Estimate.
func (a Alert) Resolve(reason string) Alert { return a.end("is over", reason) }

// Withdraw is [Alert.Resolve] for an alert whose condition may still hold, but is
// no longer watched. Its text says that it is not an all-clear.
func (a Alert) Withdraw(reason string) Alert {
	a.Withdrawn = true
	return a.end("is withdrawn, which is not an all-clear", reason)
}

func (a Alert) end(outcome, reason string) Alert {
	detail := "Why: " + reason + "."
	if a.Headline != "" {
		detail += " It said: " + a.Headline + "."
	}
	a.State, a.Reason = Resolved, reason
	a.Describe(fmt.Sprintf("the %s alert of %s %s", a.Rule, humanize.TimeUTC(a.Time), outcome), detail)
	return a
}
