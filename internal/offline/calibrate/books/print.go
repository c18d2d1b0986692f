package books

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"cotail/internal/format/humanize"
)

// Markdown returns the spacings as a table, with a column for each window.
func (s AlarmStudy) Markdown(spacings []Spacing) string {
	var b strings.Builder
	fmt.Fprintf(&b, "Ticks between false alarms, as a multiple of the %g asked for; %s ticks of each market.\n\n| Market | Members |",
		s.Settings, humanize.Count(s.Ticks))
	for _, size := range s.Windows {
		fmt.Fprintf(&b, " Window %s |", humanize.Count(size))
	}
	fmt.Fprintf(&b, "\n|%s\n", strings.Repeat("---|", 2+len(s.Windows)))
	var all []float64
	for _, spacing := range spacings {
		fmt.Fprintf(&b, "| %s | %d |", spacing.Market, spacing.Members)
		for _, ratios := range spacing.Ratios {
			fmt.Fprintf(&b, " %s |", strings.Trim(fmt.Sprintf("%.2f", ratios), "[]"))
			all = append(all, ratios...)
		}
		b.WriteString("\n")
	}
	fmt.Fprintf(&b, "\nAll lie from %.2f to %.2f.\n", slices.Min(all), slices.Max(all))
	return b.String()
}

// Markdown returns the delays as a table.
func (s DelayStudy) Markdown(delays []Delay) string {
	ticks := func(v float64) string {
		if math.IsInf(v, 1) {
			return "over " + humanize.Count(horizon)
		}
		return humanize.Count(int(v))
	}
	var b strings.Builder
	fmt.Fprintf(&b, "Median ticks from a change to the alert; %s runs of each change.\n\n", humanize.Count(s.Runs))
	b.WriteString("| Change | Shape | False alarm every | book_jump | Mean correlation |\n|---|---|---|---|---|\n")
	for _, d := range delays {
		fmt.Fprintf(&b, "| %s → %s | %s | %s | %s | %s |\n", describe(d.Dependence), describe(d.After), d.Shape,
			humanize.Count(int(d.Spacing)), ticks(d.Medians[Detector]), ticks(d.Medians[Correlation]))
	}
	return b.String()
}
