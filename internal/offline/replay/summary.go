package replay

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"time"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/internal/format/humanize"
)

// WriteSummary writes what was replayed, how many false alarms that would bring,
// and each pair's latest estimate.
func WriteSummary(w io.Writer, results []Result) {
	ticks, fired := 0, 0
	first, last := int64(math.MaxInt64), int64(math.MinInt64)
	for i := range results {
		r := &results[i]
		ticks += len(r.Pair.Times)
		first, last = min(first, r.Pair.Times[0]), max(last, r.Pair.Times[len(r.Pair.Times)-1])
		for _, a := range r.Alerts {
			if a.State == alerts.Firing {
				fired++
			}
		}
	}
	fmt.Fprintf(w, "Replayed %s of %s, %s to %s: %s.\n", humanize.Counted(ticks, "tick"), humanize.Counted(len(results), "pair"),
		humanize.Time(time.Unix(0, first)), humanize.Time(time.Unix(0, last)), humanize.Counted(fired, "alert"))
	writeFalseAlarms(w, results)
	writeLatest(w, results)
}

func writeFalseAlarms(w io.Writer, results []Result) {
	var expected float64
	var from, to time.Time
	for i := range results {
		r := &results[i]
		if r.Estimates < 2 || r.Settings.FalseAlarmRate() == 0 {
			continue
		}
		if expected == 0 || r.FirstEstimate.Before(from) {
			from = r.FirstEstimate
		}
		if expected == 0 || r.Status.Time.After(to) {
			to = r.Status.Time
		}
		expected += float64(r.Estimates) * r.Settings.FalseAlarmRate()
	}
	if expected > 0 {
		seconds := float64(to.Unix()-from.Unix()) + float64(to.Nanosecond()-from.Nanosecond())/1e9
		fmt.Fprintf(w, "With no real change in TDC, expect about %s false alarms in that period over all pairs: one every %s.\n",
			humanize.Figure(expected, 2), humanize.Span(seconds/expected))
	}
}

func writeLatest(w io.Writer, results []Result) {
	fmt.Fprintln(w)
	table := newTable(w, "PAIR", "AS OF", "TDC (95% INTERVAL)", "TAIL INDEX", "X VAR", "X SHORTFALL", "Y SHORTFALL", "FLAGS")
	var flags estimators.Flags
	var shown []*Result
	for i := range results {
		r := &results[i]
		e := r.Status.Reading
		if e == nil {
			table.row(humanize.Name(r.Pair.Name), "no estimate", humanize.Missing, humanize.Missing, humanize.Missing, humanize.Missing, humanize.Missing)
			continue
		}
		tdc := humanize.Missing
		if !math.IsNaN(e.TDC) {
			tdc = fmt.Sprintf("%.2f (%.2f–%.2f)", e.TDC, e.TDCLo, e.TDCHi)
		}
		table.row(humanize.Name(r.Pair.Name), humanize.Time(e.Time), tdc, humanize.Fixed(e.Alpha, 1),
			humanize.Percent(e.VaRX), humanize.Percent(e.ESX), humanize.Percent(e.MES), e.Flags.String())
		flags |= e.Flags
		shown = append(shown, r)
	}
	table.flush()
	if len(shown) == 0 {
		return
	}
	writeLegend(w, shown)
	for _, name := range flags.Names() {
		fmt.Fprintf(w, "%s: %s.\n", name, humanize.Flag(name))
	}
}

// writeLegend explains the columns, in words that hold for every pair shown.
func writeLegend(w io.Writer, shown []*Result) {
	s := &shown[0].Settings
	x, y := humanize.Move(s.Tails.X), humanize.Move(s.Tails.Y)
	chance := "probability " + strconv.FormatFloat(100*s.P, 'g', 6, 64) + "%"
	for _, r := range shown {
		if r.Settings.Tails != s.Tails {
			x, y = "move into its tail", "move into its tail"
		}
		if r.Settings.P != s.P {
			chance = "the pair's probability p"
		}
	}
	fmt.Fprintf(w, "\nIn a pair X/Y, TDC is the chance that Y has an extreme %s when X has an extreme %s.\n", y, x)
	fmt.Fprintf(w, "X VAR is the %s that X exceeds on the next tick with %s. The shortfalls are\n", x, chance)
	fmt.Fprintf(w, "X's mean %s and Y's mean %s when it does; a negative one goes the other way, as a hedge should.\n", x, y)
	fmt.Fprintln(w, "Those three are log returns: 10% is a loss of 9.52% of the price. Alerts give shares of the price.")
}

// Warnings says what the user should know of a pair beyond its figures.
func (r *Result) Warnings() []string {
	var warnings []string
	name := humanize.Name(r.Pair.Name)
	if r.Rejected > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: rejected %s, the first at %s", name, humanize.Counted(r.Rejected, "tick"), r.FirstRejected))
	}
	switch need := r.Settings.TicksToFill(); {
	case r.Estimates > 0:
	case r.Status.Ticks < int64(need):
		warnings = append(warnings, fmt.Sprintf("%s: no estimate: it has %s, and a window of %s needs %s; give more history or a smaller --window",
			name, humanize.Counted(r.Status.Ticks, "tick"), humanize.Count(r.Settings.Size), humanize.Count(need)))
	default:
		warnings = append(warnings, fmt.Sprintf("%s: no estimate: a series is constant or pegged for too long, so the volatility filter passed "+
			"only %s of the %s ticks that the window needs; --filter none passes them all",
			name, humanize.Count(r.Status.Filled), humanize.Count(r.Settings.Size)))
	}
	return warnings
}
