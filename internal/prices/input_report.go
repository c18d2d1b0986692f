package prices

import (
	"slices"
	"time"

	"cotail/internal/marketdata/returns"
	"cotail/internal/prices/bars"
	"cotail/internal/prices/stage"
)

const (
	// A report is repeated now and then, since a former owner that stalled may
	// have written an older one after it.
	repeatReportEvery = 10 * time.Second
	// An idle partition may still get heartbeats, and must report that it has read them.
	idleReportEvery = 200 * time.Millisecond
)

// A reporter tells one book where an input stands.
type reporter struct {
	Timing
	book    *Book
	id      string
	index   int // of the book in the input
	address bookAddress

	// Until the input is known to be active or idle, the book keeps the
	// report of the previous owner.
	known, idle bool
	sent        bars.Report // with no bars
	sentAt      time.Time
	ahead       barsAhead
}

func newReporter(b *Book, index int, timing Timing) *reporter {
	return &reporter{Timing: timing, book: b, id: b.id(), index: index, sent: bars.Report{Progress: bars.Never}}
}

// report queues a report, if the book has anything to learn from one. The book has
// no use for open bars from before closed, which would else be sent all night.
func (r *reporter) report(in *input, at stage.Progress, closed int64, now time.Time) error {
	switch {
	case in.active:
		r.known, r.idle = true, false
	case at.CaughtUp.Sub(in.lastActive) >= r.IdleAfter:
		r.known, r.idle = true, true
	}
	if !r.known {
		return nil
	}

	since := now.Sub(r.sentAt)
	due := since >= repeatReportEvery || r.idle != (r.sent.Idle != nil)
	var report bars.Report
	if r.idle {
		if !due && (at.Offset == r.sent.Idle.Offset || since < idleReportEvery) {
			return nil
		}
		report = in.bars.IdleReport(r.index, at.Offset)
		report.Open = slices.DeleteFunc(report.Open, func(bar returns.Bar) bool { return bar.Time < closed })
	} else {
		report = in.bars.Report(r.index)
		if !due && report.Progress == r.sent.Progress && len(report.Final) == 0 {
			return nil
		}
	}

	for _, part := range report.Split(maxReportBytes) {
		if err := r.address.send(in.reports, barsRecord{Report: &part}); err != nil {
			return err
		}
	}
	r.ahead.add(report.Progress, len(report.Final))
	r.sent, r.sentAt = bars.Report{Progress: report.Progress, Idle: report.Idle}, now
	return nil
}

// nextDue returns how soon report may have something to send, if no message comes.
func (r *reporter) nextDue(lastActive, now time.Time) time.Duration {
	const soonest = 20 * time.Millisecond
	if !r.idle {
		return max(lastActive.Add(r.IdleAfter).Sub(now), soonest)
	}
	if wait := r.sentAt.Add(idleReportEvery).Sub(now); wait > 0 {
		return wait
	}
	return repeatReportEvery
}

// isFarAhead reports whether the input should wait for the book to catch up.
func (r *reporter) isFarAhead(reached int64) bool {
	return r.ahead.beyond(reached+int64(r.book.Every)) > maxBarsAhead
}
