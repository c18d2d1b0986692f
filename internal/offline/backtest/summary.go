package backtest

import (
	"fmt"
	"io"
	"math"
	"slices"

	"cotail/internal/format/humanize"
	"cotail/internal/format/nullable"
)

// writeSummary sets the methods side by side over all pairs, if there are several.
func writeSummary(w io.Writer, results []Result) {
	var names []string
	scores := map[string][]Score{}
	for _, r := range results {
		if r.Forecasts == 0 {
			continue
		}
		for _, m := range r.Methods() {
			if scores[m.Name] == nil {
				names = append(names, m.Name)
			}
			scores[m.Name] = append(scores[m.Name], m.Score)
		}
	}
	if len(names) == 0 || len(scores[names[0]]) < 2 {
		return
	}
	fmt.Fprintf(w, "\nOver %d pairs: how many pass each test, and the median ratio (least to greatest).\n", len(scores[names[0]]))
	fmt.Fprint(w, "The pairs share X, so only the last column holds that many separate findings.\n\n")
	fmt.Fprintln(w, "  \tKupiec\tChristoffersen\tDQ\tes ratio\tmes ratio")
	for _, name := range names {
		column := func(of func(Score) nullable.Float) []float64 { return known(scores[name], of) }
		fmt.Fprintf(w, "  %s\t%s\t%s\t%s\t%s\t%s\n", name,
			passed(column(func(s Score) nullable.Float { return s.KupiecP })),
			passed(column(func(s Score) nullable.Float { return s.ChristoffersenP })),
			passed(column(func(s Score) nullable.Float { return s.DQP })),
			spread(column(func(s Score) nullable.Float { return s.ESRatio })),
			spread(column(func(s Score) nullable.Float { return s.MESRatio })))
	}
}

// known returns one figure of each score that has it, in rising order.
func known(scores []Score, of func(Score) nullable.Float) []float64 {
	var values []float64
	for _, s := range scores {
		if v := float64(of(s)); !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	slices.Sort(values)
	return values
}

func passed(pValues []float64) string {
	failed, _ := slices.BinarySearch(pValues, Significance)
	return fmt.Sprintf("%d of %d", len(pValues)-failed, len(pValues))
}

func spread(ratios []float64) string {
	n := len(ratios)
	if n == 0 {
		return humanize.Missing
	}
	return fmt.Sprintf("%.2f (%.2f to %.2f)", (ratios[(n-1)/2]+ratios[n/2])/2, ratios[0], ratios[n-1])
}
