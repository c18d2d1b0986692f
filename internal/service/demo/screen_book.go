package demo

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"cotail/internal/engine/book"
	"cotail/internal/format/humanize"
	"cotail/internal/kafka"
)

const holdingsShown = 5

// showBook prints the book's figures now and then, once its prices are live.
func (s *screen) showBook(ctx context.Context, client *kafka.Client, topic string) error {
	var next time.Time
	return client.Follow(ctx, topic, kafka.Cursor{}, func(records []kafka.Record) error {
		if time.Now().Before(next) {
			return nil
		}
		var e book.Estimate
		if json.Unmarshal(records[len(records)-1].Value, &e) == nil && !e.WarmUp && e.HasPositions() {
			next = time.Now().Add(tableEvery)
			s.print("BOOK", bookTable(&e))
		}
		return nil
	})
}

func bookTable(e *book.Estimate) []string {
	dependence := make(map[string]float64)
	for _, m := range e.Members {
		dependence[m.Symbol] = float64(m.TDC)
	}
	var text strings.Builder
	fmt.Fprintf(&text, "VaR %s, expected shortfall %s, on holdings of %s.\n",
		humanize.Money(float64(e.VaR)), humanize.Money(float64(e.ES)), humanize.Money(float64(e.Gross)))
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "largest risks\tvalue\tof the shortfall\ttail dependence on %s\n", e.X)
	for _, c := range e.Contributions[:min(len(e.Contributions), holdingsShown)] {
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\n",
			humanize.Name(c.Symbol), humanize.Money(c.Value), humanize.Money(float64(c.ES)), humanize.Fixed(dependence[c.Symbol], 2))
	}
	_ = w.Flush() // into memory
	return strings.Split(strings.TrimSuffix(text.String(), "\n"), "\n")
}
