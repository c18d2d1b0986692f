package replay

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"cotail/alerts"
	"cotail/internal/format/humanize"
	"cotail/window"
)

// alertsByTime returns the alerts of all pairs by time, as the service would send them.
func alertsByTime(results []Result) []alerts.Alert {
	var all []alerts.Alert
	for i := range results {
		all = append(all, results[i].Alerts...)
	}
	slices.SortStableFunc(all, func(a, b alerts.Alert) int { return a.Time.Compare(b.Time) })
	return all
}

// WriteJSON writes every firing and resolved alert as a line of JSON.
func WriteJSON(w io.Writer, results []Result) error { return writeJSON(w, alertsByTime(results)) }

func writeJSON(w io.Writer, all []alerts.Alert) error {
	out := json.NewEncoder(w)
	for _, a := range all {
		if err := out.Encode(a); err != nil {
			return err
		}
	}
	return nil
}

// WriteTable writes a row for each alert, from firing to resolved.
func WriteTable(w io.Writer, results []Result) {
	all := alertsByTime(results)
	if len(all) == 0 {
		fmt.Fprintln(w, "No alerts.")
		return
	}
	writeAlerts(w, "PAIR", all)
}

// writeAlerts writes the table of some alerts, with a heading for whose they are.
func writeAlerts(w io.Writer, whose string, all []alerts.Alert) {
	resolved := map[string]string{}
	for _, a := range all {
		resolved[a.ID] = "still firing"
		if a.State == alerts.Resolved {
			resolved[a.ID] = humanize.Time(a.Time)
		}
	}
	table := newTable(w, "FIRED", whose, "RULE", "SINCE", "RESOLVED", "WHAT CHANGED")
	hasArrow := false
	for _, a := range all {
		if a.State == alerts.Firing {
			table.row(humanize.Time(a.Time), humanize.Name(a.Pair), humanize.Name(a.Rule), humanize.Time(a.Since), resolved[a.ID], describeChange(&a))
			hasArrow = hasArrow || a.TDCAfter != nil
		}
	}
	table.flush()
	if hasArrow {
		fmt.Fprintln(w, "\nFigures after an arrow rest on few ticks, noticed for being unusual, so they overstate the change.")
	}
}

func describeChange(a *alerts.Alert) string {
	var tails window.Tails
	if a.Estimate != nil {
		_ = tails.UnmarshalText([]byte(a.Estimate.Tail)) // the engine wrote it
	}
	x := func(move float64) string { return humanize.Percent(humanize.SimpleMove(tails.X, move)) }
	y := func(move float64) string { return humanize.Percent(humanize.SimpleMove(tails.Y, move)) }
	switch {
	case a.When == "crash" || a.Book != "":
		return humanize.Name(a.Headline)
	case a.TDCBefore != nil && a.TDCAfter != nil:
		text := fmt.Sprintf("TDC %.2f → %.2f", *a.TDCBefore, *a.TDCAfter)
		// A hedge can change a long way before its series share an extreme.
		rose := *a.TDCAfter > *a.TDCBefore
		if rose == (a.When == "tdc_drop") {
			text = fmt.Sprintf("TDC %.2f → too early to tell", *a.TDCBefore)
		}
		if a.MESAfter != nil && a.Estimate != nil {
			text += fmt.Sprintf(", Y shortfall %s → %s", y(a.Estimate.MES), y(*a.MESAfter))
		}
		return text + ", on " + humanize.Counted(a.ExtremeTicks, "extreme tick")
	case a.Value == nil || a.Threshold == nil:
		return humanize.Name(a.Summary)
	case a.ValueY != nil && a.ThresholdY != nil:
		return fmt.Sprintf("X %s against a VaR of %s, Y %s against %s", x(*a.Value), x(*a.Threshold), y(*a.ValueY), y(*a.ThresholdY))
	case *a.Value < *a.Threshold:
		return fmt.Sprintf("%s %s, below %s", a.When, humanize.Figure(*a.Value, 3), humanize.Figure(*a.Threshold, 3))
	default:
		return fmt.Sprintf("%s %s, above %s", a.When, humanize.Figure(*a.Value, 3), humanize.Figure(*a.Threshold, 3))
	}
}
