package prices

import (
	"strconv"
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

// A reachedTable holds what the books' owners last stored.
type reachedTable struct {
	values atomic.Pointer[map[string][]byte] // by the book's id
}

func (t *reachedTable) update(values map[string][]byte) { t.values.Store(&values) }

// of returns what [bars.Joiner.Reached] last gave for a book, if it has had an owner.
func (t *reachedTable) of(id string) (reached int64, owned bool) {
	values := t.values.Load()
	if values == nil {
		return bars.Never, false
	}
	reached, err := strconv.ParseInt(string((*values)[id]), 10, 64)
	if err != nil {
		return bars.Never, false
	}
	return reached, true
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
