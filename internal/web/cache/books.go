package cache

import (
	"encoding/json"
	"slices"
	"sync"
	"time"

	"cotail/internal/engine/book"
	"cotail/internal/kafka"
	"cotail/internal/web/view/bookpage"
)

// maxBooks bounds memory if another producer writes to the books' topic.
const maxBooks = 1000

// A BookLog holds each book's latest estimate and its history. The zero value is
// ready to use.
type BookLog struct {
	mu    sync.Mutex
	books map[string]*bookEntry
}

type bookEntry struct {
	latest  BookEstimate
	history bookpage.History
}

// A BookEstimate is a message of the books' topic. It must not be changed.
type BookEstimate struct {
	*book.Estimate
	Message []byte
	Arrived time.Time // the Kafka timestamp of its tick's first estimate
}

// Add takes records of the books' topic, and skips any that is not an estimate.
func (l *BookLog) Add(records []kafka.Record) {
	for i := range records {
		r, e := &records[i], new(book.Estimate)
		if json.Unmarshal(r.Value, e) == nil && e.Book != "" && !e.Time.IsZero() {
			l.add(BookEstimate{Estimate: e, Message: slices.Clone(r.Value), Arrived: r.Time})
		}
	}
}

func (l *BookLog) add(e BookEstimate) {
	l.mu.Lock()
	defer l.mu.Unlock()
	entry := l.books[e.Book]
	switch {
	case entry == nil && len(l.books) == maxBooks:
		return
	case entry == nil, entry.latest.X != e.X: // with another X it is another book
		if l.books == nil {
			l.books = map[string]*bookEntry{}
		}
		entry = &bookEntry{}
		l.books[e.Book] = entry
	case e.Time.Equal(entry.latest.Time): // new positions do not make the prices fresh
		e.Arrived = entry.latest.Arrived
	}
	entry.latest = e
	entry.history.Add(e.Estimate)
}

// Latest returns a book's last estimate, which is nil if there has been none.
func (l *BookLog) Latest(name string) BookEstimate {
	l.mu.Lock()
	defer l.mu.Unlock()
	if entry := l.books[name]; entry != nil {
		return entry.latest
	}
	return BookEstimate{}
}

// History returns a copy of a book's history.
func (l *BookLog) History(name string) *bookpage.History {
	l.mu.Lock()
	defer l.mu.Unlock()
	if entry := l.books[name]; entry != nil {
		return entry.history.Clone()
	}
	return &bookpage.History{}
}
