package demo

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"text/tabwriter"
	"time"

	"cotail/alerts"
	"cotail/internal/format/humanize"
	"cotail/internal/kafka"
	"cotail/stream"
)

const (
	firstTableAfter = time.Second
	tableEvery      = 10 * time.Second
	tableRows       = 10
	lineWidth       = 80
	margin          = "                 " // as wide as an entry's time and label
)

// A screen prints the demo's entries, one at a time.
type screen struct {
	began time.Time
	mu    sync.Mutex
	out   io.Writer

	ofBook bool // it shows a book, and not pairs
}

func (s *screen) print(label string, lines []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	seconds := int(time.Since(s.began).Seconds())
	fmt.Fprintf(s.out, "\n%2d:%02d  %-9s %s\n", seconds/60, seconds%60, label, strings.Join(lines, "\n"+margin))
}

func (s *screen) say(label, text string) {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+1+len(word) <= lineWidth {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	s.print(label, lines)
}

func (s *screen) showAlerts(records []kafka.Record) error {
	for _, r := range records {
		var a alerts.Alert
		if json.Unmarshal(r.Value, &a) != nil {
			continue // anyone may write to the broker
		}
		if s.ofBook && a.Book == "" && a.When == "tdc_jump" {
			continue // the book's alert stands for them, and the dashboard has them
		}
		label := "ALERT"
		if a.State == alerts.Resolved {
			label = "RESOLVED"
		}
		if a.Time.Before(s.began.Add(-time.Minute)) { // of a history
			a.Summary = humanize.Time(a.Time) + ", " + a.Summary
		}
		s.say(label, humanize.Name(a.Summary))
	}
	return nil
}

// showEstimates prints a table now and then, while ticks keep coming.
func (s *screen) showEstimates(ctx context.Context, monitor *stream.Monitor) error {
	var shown uint64
	for wait := firstTableAfter; ; wait = tableEvery {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait):
		}
		if stats := monitor.Stats(); stats.Ticks > shown {
			shown = stats.Ticks
			s.print("ESTIMATES", table(stats.Pairs))
		}
	}
}

func firing(p *stream.PairStatus) int { return len(p.Status.Firing) + len(p.Status.Withheld) }

// table lists the pairs, those with alerts first.
func table(pairs []stream.PairStatus) []string {
	slices.SortFunc(pairs, func(a, b stream.PairStatus) int {
		return cmp.Or(cmp.Compare(firing(&b), firing(&a)), cmp.Compare(a.Pair, b.Pair))
	})
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "pair\tTDC\tX's VaR\tY's shortfall\tstate")
	for _, p := range pairs[:min(len(pairs), tableRows)] {
		name, r := humanize.Name(p.Pair), p.Status.Reading
		if r == nil {
			fmt.Fprintf(w, "%s\t\t\t\tfilling its window: %s of %s\n", name, humanize.Count(p.Status.Filled), humanize.Count(p.Status.Window))
			continue
		}
		state := "quiet"
		if firing(&p) > 0 {
			state = "alert"
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\n", name, humanize.Fixed(r.TDC, 2), humanize.Percent(r.VaRX), humanize.Percent(r.MES), state)
	}
	_ = w.Flush() // into memory
	if more := len(pairs) - tableRows; more > 0 {
		fmt.Fprintf(&text, "and %s more on the dashboard\n", humanize.Count(more))
	}
	return strings.Split(strings.TrimSuffix(text.String(), "\n"), "\n")
}
