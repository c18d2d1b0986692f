package backtest

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"cotail/internal/format/humanize"
	"cotail/internal/format/nullable"
	"cotail/window"
)

// Significance is the p-value under which a test rejects.
const Significance = 0.05

// MarshalJSON gives the result's line of "monitor backtest --json".
func (r Result) MarshalJSON() ([]byte, error) {
	line := struct {
		Pair        string     `json:"pair"`
		First       *time.Time `json:"first"`
		Last        *time.Time `json:"last"`
		Tail        string     `json:"tail"`
		N           int        `json:"n"`
		K           int        `json:"k"`
		P           float64    `json:"p"`
		CorrectBias bool       `json:"correct_bias"`
		Score
		Historical Score  `json:"historical"`
		Filtered   *Score `json:"filtered_historical"`
		Rejected   int    `json:"rejected"`
		Degenerate int    `json:"degenerate"`
		Finding    string `json:"finding"`
	}{
		Pair: r.Pair.Name, Tail: r.Settings.Tails.String(), N: r.Settings.Size, K: r.Settings.K, P: r.Settings.P,
		CorrectBias: r.Settings.CorrectBias, Score: r.Score, Historical: r.Historical, Filtered: r.Filtered,
		Rejected: r.Rejected, Degenerate: r.Degenerate, Finding: r.Finding(),
	}
	if r.Forecasts > 0 {
		first, last := r.span()
		line.First, line.Last = &first, &last
	}
	return json.Marshal(line)
}

func (r Result) span() (first, last time.Time) {
	return time.Unix(0, r.Path[0].Time).UTC(), time.Unix(0, r.Path[len(r.Path)-1].Time).UTC()
}

// Finding says in a sentence whether the forecasts held.
func (r Result) Finding() string {
	x, y := humanize.Name(r.Pair.XName), humanize.Name(r.Pair.YName)
	switch {
	case r.Forecasts == 0 && r.Degenerate > 0:
		return fmt.Sprintf("There is no forecast to test: %s never has a usable tail, as it is constant, pegged or tied.", x)
	case r.Forecasts == 0:
		return "There is no forecast to test: " + r.whyUnfilled() + "."
	}
	verdict := "in line with"
	switch {
	case r.KupiecP < Significance && float64(r.Breaches) > r.Expected:
		verdict = "significantly more than"
	case r.KupiecP < Significance:
		verdict = "significantly fewer than"
	}
	s := fmt.Sprintf("%s broke its value at risk %s, %s the %s expected", x, humanize.Counted(r.Breaches, "time"), verdict, humanize.Fixed(r.Expected, 1))
	if r.ChristoffersenP < Significance {
		s += ", and the breaches were not independent"
	}
	if !math.IsNaN(float64(r.ESRatio + r.MESRatio)) {
		s += fmt.Sprintf("; on those ticks it moved %s of its forecast shortfall, and %s %s of its own",
			ratioText(r.ESRatio, r.ESRatioSE), y, ratioText(r.MESRatio, r.MESRatioSE))
	}
	return s + "."
}

// whyUnfilled gives the cause of a window that was never full before a tick, and the cure.
func (r Result) whyUnfilled() string {
	all, need, size := len(r.Pair.Times), r.Settings.TicksToFill(), humanize.Count(r.Settings.Size)
	switch kept := all - r.Rejected; {
	case all <= need:
		return fmt.Sprintf("the window of %s does not fill before the last of %s; give more history or a smaller --window", size, humanize.Counted(all, "tick"))
	case kept <= need:
		return fmt.Sprintf("--max-return leaves %s of %s, too few for a window of %s; raise it", humanize.Count(kept), humanize.Counted(all, "tick"), size)
	default:
		return fmt.Sprintf("a series is constant or pegged for too long, so the volatility filter passed too few ticks for a window of %s; "+
			"--filter none passes them all", size)
	}
}

// Warnings says what was left out, and when there is too little to judge by.
func (r Result) Warnings() []string {
	const fewestExpected = 5
	var warnings []string
	if r.Rejected > 0 {
		warnings = append(warnings, fmt.Sprintf("left out %s with too large a return", humanize.Counted(r.Rejected, "tick")))
	}
	if r.Degenerate > 0 && r.Forecasts > 0 {
		warnings = append(warnings, fmt.Sprintf("left out %s on which X had no usable tail", humanize.Counted(r.Degenerate, "tick")))
	}
	if r.Expected < fewestExpected && r.Forecasts > 0 {
		warnings = append(warnings, fmt.Sprintf("with only %s breaches expected the tests say little; give more history or a larger --p", humanize.Figure(r.Expected, 2)))
	}
	if size := r.Settings.Size; r.Settings.P < 1/float64(size) && r.Forecasts > 0 {
		warnings = append(warnings, fmt.Sprintf("historical simulation cannot reach a p under 1/%s, so expect it to break too often", humanize.Count(size)))
	}
	return warnings
}

// A Method is a way to forecast, and how it fared.
type Method struct {
	Name string
	Score
}

// Methods returns the scores, cotail's first.
func (r Result) Methods() []Method {
	methods := []Method{{"cotail", r.Score}, {"historical", r.Historical}}
	if r.Filtered != nil {
		methods = append(methods, Method{"filtered historical", *r.Filtered})
	}
	return methods
}

// WriteText writes a table for each pair, and then what they have in common.
func WriteText(w io.Writer, results []Result) {
	// A line without a tab ends a table, so each has columns of its own.
	t, tested := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), false
	for i, r := range results {
		if i > 0 {
			fmt.Fprintln(t)
		}
		r.writeText(t)
		tested = tested || r.Forecasts > 0
	}
	writeSummary(t, results)
	if tested {
		fmt.Fprintf(t, "\n%s\n", humanize.Wrap("Kupiec tests the number of breaches, and Christoffersen whether one follows another; "+
			"* marks a p-value under 0.05. A ratio is realised over forecast shortfall on the breaches, ± its standard error: "+
			"under 1, the forecasts were too large. The lower the quantile loss, the better the value at risk.", ""))
	}
	if slices.ContainsFunc(results, Result.overstates) {
		fmt.Fprintln(t, "\nThe shortfall forecasts are significantly too large. Try --correct-bias.")
	}
	_ = t.Flush() // w reports its own errors
}

// overstates reports whether the forecasts show the usual bias of Hill's estimator.
func (r Result) overstates() bool {
	return r.Settings.Filter != window.Adaptive && r.Settings.Alpha == 0 && !r.Settings.CorrectBias && r.ESRatio+2*r.ESRatioSE < 1
}

func (r Result) writeText(w io.Writer) {
	if r.Forecasts == 0 {
		fmt.Fprintf(w, "%s\n%s\n", humanize.Name(r.Pair.Name), humanize.Wrap(r.Finding(), "  "))
		return
	}
	first, last := r.span()
	fmt.Fprintf(w, "%s: %s, %s to %s (tail %s, p = %g, window %s)\n%s\n\n", humanize.Name(r.Pair.Name), humanize.Counted(r.Forecasts, "forecast"),
		humanize.Time(first), humanize.Time(last), r.Settings.Tails, r.Settings.P, humanize.Count(r.Settings.Size), humanize.Wrap(r.Finding(), "  "))
	fmt.Fprintln(w, "  \tbreaches\tKupiec\tChristoffersen\tes ratio\tmes ratio\tquantile loss")
	for _, m := range r.Methods() {
		fmt.Fprintf(w, "  %s\t%s (%s)\t%s\t%s\t%s\t%s\t%s\n", m.Name, humanize.Count(m.Breaches), humanize.Percent(float64(m.Breaches)/float64(m.Forecasts)),
			pText(m.KupiecP), pText(m.ChristoffersenP), ratioText(m.ESRatio, m.ESRatioSE), ratioText(m.MESRatio, m.MESRatioSE),
			humanize.Figure(float64(m.QuantileLoss), 3))
	}
}

func pText(p nullable.Float) string {
	switch {
	case p < 0.001:
		return "<0.001 *"
	case p < Significance:
		return humanize.Fixed(float64(p), 3) + " *"
	default:
		return humanize.Fixed(float64(p), 3)
	}
}

func ratioText(ratio, se nullable.Float) string {
	return strings.TrimSuffix(humanize.Fixed(float64(ratio), 2)+" ± "+humanize.Fixed(float64(se), 2), " ± "+humanize.Missing)
}
