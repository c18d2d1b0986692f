package replay

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"cotail/alerts"
	"cotail/internal/engine/book"
	"cotail/internal/format/humanize"
	"cotail/internal/marketdata"
	"cotail/internal/marketdata/returns"
)

// A BookJob is a book to replay.
type BookJob struct {
	Name      string
	Grid      *marketdata.Grid
	Settings  book.Settings
	Positions []book.Position // held from the first row to the last
}

// A BookResult is what came of a BookJob.
type BookResult struct {
	BookJob
	Latest *book.Estimate // after the last row
	Alerts []alerts.Alert

	Estimates     int       // rows that gave one
	FirstEstimate time.Time // when the window became full

	// Unpriced counts the estimates that left each holding out, for want of prices.
	Unpriced map[string]int

	Rejected      int
	FirstRejected string // the time of the first, and why
}

// BookOptions are the optional outputs of a book's run.
type BookOptions struct {
	// Observers are called with each estimate, and must not keep it. An error ends the run.
	Observers []func(*book.Estimate) error
	// Filling is called in their place while the window fills.
	Filling func(*book.Estimate) error
	// Progress is told of rows done since its last call.
	Progress func(rows int)
}

// RunBook replays a book.
func RunBook(ctx context.Context, job BookJob, opts BookOptions) (*BookResult, error) {
	b, err := book.New(job.Name, job.Settings)
	if err != nil {
		return nil, err
	}
	if _, err := b.SetPositions(job.Positions); err != nil {
		return nil, err
	}
	result := &BookResult{BookJob: job, Unpriced: map[string]int{}}
	for row := range job.Grid.Rows() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := result.step(b, row, &opts); err != nil {
			return nil, err
		}
		if opts.Progress != nil && !row.X.First {
			opts.Progress(1)
		}
	}
	result.Latest = b.Latest()
	return result, nil
}

func (r *BookResult) step(b *book.Book, row returns.Row, opts *BookOptions) error {
	out, err := b.Step(row)
	switch {
	case err != nil: // a rejection
		r.reject(row.Start, err)
	case out.Estimate != nil:
		return r.add(out, opts.Observers)
	case opts.Filling != nil:
		return opts.Filling(b.Latest())
	}
	return nil
}

func (r *BookResult) add(out book.Output, observers []func(*book.Estimate) error) error {
	r.Alerts = append(r.Alerts, out.Alerts...)
	r.Estimates++
	if r.Estimates == 1 {
		r.FirstEstimate = out.Estimate.Time
	}
	for _, symbol := range out.Estimate.Unpriced {
		r.Unpriced[symbol]++
	}
	for _, observe := range observers {
		if err := observe(out.Estimate); err != nil {
			return err
		}
	}
	return nil
}

func (r *BookResult) reject(at int64, err error) {
	r.Rejected++
	if r.Rejected == 1 {
		r.FirstRejected = time.Unix(0, at).UTC().Format(time.RFC3339Nano) + ": " + err.Error()
	}
}

// Warnings says what the user should know of a book beyond its figures.
func (r *BookResult) Warnings() []string {
	var warnings []string
	warn := func(format string, args ...any) {
		warnings = append(warnings, humanize.Name(r.Name)+": "+fmt.Sprintf(format, args...))
	}
	e := r.Latest
	if r.Rejected > 0 {
		warn("rejected %s, the first at %s", humanize.Counted(r.Rejected, "row"), r.FirstRejected)
	}
	if r.Estimates == 0 {
		warn("no estimate: its window has only %s of %s ticks; give more history or a smaller --window", humanize.Count(e.Filled), humanize.Count(e.N))
	}
	var always, sometimes []string
	for _, symbol := range slices.Sorted(maps.Keys(r.Unpriced)) {
		if ticks := r.Unpriced[symbol]; ticks < r.Estimates {
			sometimes = append(sometimes, fmt.Sprintf("%s on %s", symbol, humanize.Counted(ticks, "tick")))
		} else {
			always = append(always, symbol)
		}
	}
	if len(always) > 0 {
		warn("no prices for %s, whose risk is left out of every figure", names(always))
	}
	if len(sometimes) > 0 {
		warn("no prices for %s, whose figures leave that risk out", names(sometimes))
	}
	if len(e.Stale) > 0 {
		warn("no price on the last tick for %s, %s of the exposure; a holding counts as unchanged until it has one",
			names(e.Stale), humanize.Percent(e.StaleShare))
	}
	if len(e.ShortHistory) > 0 {
		warn("less than a window of prices for %s; the time before is filled in from %s", names(e.ShortHistory), humanize.Name(e.X))
	}
	watchesMoney := func(rule book.Rule) bool { return rule.When != book.WhenJump }
	if i := slices.IndexFunc(r.Settings.Rules, watchesMoney); i >= 0 && len(r.Positions) == 0 {
		warn("the rule %q cannot fire without positions; give --positions", r.Settings.Rules[i].Name)
	}
	return warnings
}

// names lists symbols for a terminal.
func names(symbols []string) string {
	safe := make([]string, len(symbols))
	for i, symbol := range symbols {
		safe[i] = humanize.Name(symbol)
	}
	return strings.Join(safe, ", ")
}
