package backtest

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"cotail/internal/format/humanize"
)

// HoldingsKey explains a table of holdings.
const HoldingsKey = "A holding's forecast is its contribution to the shortfall. Both columns are means over the book's breaches, in money. " +
	"The scores are of the book's loss as a share of its gross exposure."

// WriteBookText writes a book's scores, and each holding's forecast against its loss.
func WriteBookText(w io.Writer, r BookResult) {
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	r.writeText(t)
	if len(r.Holdings) > 0 {
		fmt.Fprintln(t, "\n  holding\tforecast\trealised")
	}
	for _, h := range r.Holdings {
		fmt.Fprintf(t, "  %s\t%s\t%s\n", humanize.Name(h.Symbol), humanize.Money(float64(h.ES)), h.Realised())
	}
	fmt.Fprintf(t, "\n%s\n", humanize.Wrap(Key+" * marks a p-value under 0.05. "+HoldingsKey, ""))
	_ = t.Flush() // w reports its own errors
}

// Realised writes the holding's mean loss, with the standard error if there is one.
func (h Holding) Realised() string {
	return strings.TrimSuffix(humanize.Money(float64(h.Loss))+" ± "+humanize.Money(float64(h.SE)), " ± "+humanize.Missing)
}
