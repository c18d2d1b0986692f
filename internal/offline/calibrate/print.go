package calibrate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"cotail/internal/format/humanize"
)

// Markdown returns the spacings as a table, with a column for each window.
func (s AlarmStudy) Markdown(spacings []Spacing) string {
	var settings []string
	for _, every := range s.Settings {
		settings = append(settings, humanize.Count(int(every)))
	}
	header := []string{"Dependence", "Volatility"}
	for _, size := range s.Windows {
		header = append(header, "Window "+humanize.Count(size))
	}
	var rows [][]string
	var all []float64
	for _, spacing := range spacings {
		row := []string{name(spacing.Dependence), spacing.Volatility.Name}
		for _, ratios := range spacing.Ratios {
			row, all = append(row, strings.Trim(fmt.Sprintf("%.2f", ratios), "[]")), append(all, ratios...)
		}
		rows = append(rows, row)
	}
	return fmt.Sprintf("Ticks between false alarms, as a multiple of the %s asked for; %s ticks of each market.\n\n%s\nAll lie from %.2f to %.2f.\n",
		strings.Join(settings, ", "), humanize.Count(s.Ticks), markdown(header, rows), slices.Min(all), slices.Max(all))
}

// Markdown returns the delays as a table.
func (s DelayStudy) Markdown(delays []Delay) string {
	ticks := func(v float64) string {
		if math.IsInf(v, 1) {
			return "over " + humanize.Count(horizon)
		}
		return humanize.Count(int(v))
	}
	var rows [][]string
	for _, d := range delays {
		row := []string{name(d.Before) + " → " + name(d.After), ticks(d.Spacing)}
		for method := range methods {
			row = append(row, fmt.Sprintf("%s (%s)", ticks(d.Quantile(method, 0.5)), ticks(d.Quantile(method, 0.9))))
		}
		rows = append(rows, row)
	}
	return fmt.Sprintf("Median ticks from a change to the alert (and the 90th percentile); %s runs of each change.\n\n%s", humanize.Count(s.Runs),
		markdown([]string{"Change", "False alarm every", "tdc_jump", "Rolling correlation", "Rolling empirical TDC"}, rows))
}

func markdown(header []string, rows [][]string) string {
	var b strings.Builder
	for _, row := range slices.Concat([][]string{header, slices.Repeat([]string{"---"}, len(header))}, rows) {
		fmt.Fprintf(&b, "| %s |\n", strings.Join(row, " | "))
	}
	return b.String()
}
