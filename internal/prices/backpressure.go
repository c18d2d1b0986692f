package prices

import (
	"encoding/json"
	"sync/atomic"

	"cotail/internal/prices/bars"
)

// The partitions of a backlog are read at different speeds, and a book holds the
// bars of the fast ones until the slowest arrives. So its owner stores how far the
// book has reached, and an input pauses while it has too many bars beyond that.
const (
	maxBarsAhead = 20_000
	reachedSpace = "books-reached"
)

// bookProgress is what the methods of a book's [bars.Joiner] with these names gave.
type bookProgress struct {
	Reached int64 `json:"reached"`
	Closed  int64 `json:"closed"`
}

// A reachedTable holds what the books' owners last stored.
type reachedTable struct {
	values atomic.Pointer[map[string][]byte] // by the book's id
}

func (t *reachedTable) update(values map[string][]byte) { t.values.Store(&values) }

// of returns the progress of a book, if it has had an owner.
func (t *reachedTable) of(id string) (progress bookProgress, owned bool) {
	values := t.values.Load()
	if values == nil || json.Unmarshal((*values)[id], &progress) != nil {
		return bookProgress{Reached: bars.Never, Closed: bars.Never}, false
	}
	return progress, true
}

// barsAhead counts the bars that an input has reported to a book.
type barsAhead struct {
	reports []reportedBars // oldest first
	total   int
}

type reportedBars struct {
	progress int64 // the bars are all earlier
	count    int
}

func (a *barsAhead) add(progress int64, count int) {
	if count > 0 {
		a.reports = append(a.reports, reportedBars{progress, count})
		a.total += count
	}
}

// beyond returns the number of bars in the reports that go past a time, and
// forgets the others.
func (a *barsAhead) beyond(t int64) int {
	for len(a.reports) > 0 && a.reports[0].progress <= t {
		a.total -= a.reports[0].count
		a.reports = a.reports[1:]
	}
	return a.total
}
