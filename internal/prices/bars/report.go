// Package bars is the logic of the two stages that turn live prices into closed
// intervals. It has no I/O or clock.
//
// An [Input] turns the prices of one partition into bars, and describes them in
// reports. A [Joiner] reads the reports of all the inputs of a book, and closes
// an interval once every input has passed it. An input that has gone idle never
// passes it, so the book's owner decides to close it without that input, and the
// joiner takes that decision as one more record. Its output therefore depends
// only on the records that it is given.
//
// Times are Unix nanoseconds.
package bars

import (
	"math"

	"cotail/internal/marketdata/returns"
)

// Never is the progress of an input that has had no price. It is earlier than any time.
const Never = math.MinInt64

// A Report is what an input tells a book. Taking one twice does no harm, so an
// input that recovers from a checkpoint simply reports again.
type Report struct {
	Input string        `json:"input"`
	Final []returns.Bar `json:"final,omitempty"` // of the intervals that the input has just passed
	// Progress is the start of the first interval that the input has not passed.
	Progress int64 `json:"progress"`

	// Revision counts the prices that have changed the input's bars for the book.
	Revision int64 `json:"revision"`
	// Open is the bars of the intervals not passed, as they stand at Revision.
	// They are sent only when the input is idle.
	Open []returns.Bar `json:"open,omitempty"`
	Idle *Idle         `json:"idle,omitempty"`
}

// Idle says that an input is read to its end and has had no new price for a while.
type Idle struct {
	Offset int64 `json:"offset"` // the end of the partition
	// Suspect is the start of the oldest interval with a price that may be a
	// spike, which the symbol's next price would show.
	Suspect *int64 `json:"suspect,omitempty"`
}

// Split cuts a report into reports of about maxBytes of JSON at most. Only the
// last claims progress or idleness, so a writer may die between any two.
func (r Report) Split(maxBytes int) []Report {
	const bytesBesideSymbol = 110
	var parts []Report
	part, size := r.empty(), 0
	add := func(to *[]returns.Bar, bar returns.Bar) {
		*to = append(*to, bar)
		size += bytesBesideSymbol + len(bar.Symbol)
		if size >= maxBytes {
			parts = append(parts, part)
			part, size = r.empty(), 0
		}
	}
	for _, bar := range r.Final {
		add(&part.Final, bar)
	}
	for _, bar := range r.Open {
		add(&part.Open, bar)
	}
	part.Progress, part.Idle = r.Progress, r.Idle
	return append(parts, part)
}

func (r Report) empty() Report { return Report{Input: r.Input, Progress: Never, Revision: r.Revision} }

// A Close is the decision to close intervals without waiting for idle inputs.
type Close struct {
	Until int64 `json:"until"` // it covers the intervals that start before this
	// Idle has the revision of each input that is passed over. If one of them
	// has moved on by the time the decision is read, the decision is void.
	Idle map[string]int64 `json:"idle"`
}
