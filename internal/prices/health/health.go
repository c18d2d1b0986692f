// Package health describes how live prices are arriving, and names what is wrong
// with them. It has no I/O or clock.
package health

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"cotail/internal/codec/price"
	"cotail/internal/prices/bars"
)

// Counts says what became of the messages of a source, since the first one read.
type Counts struct {
	Messages  int64            `json:"messages"`
	Prices    int64            `json:"prices"`             // of any symbol, valid or not
	Unmatched int64            `json:"unmatched"`          // messages that no rule matches, such as heartbeats
	Rejected  map[string]int64 `json:"rejected,omitempty"` // messages, by reason
	// LastRejection is the cause of the latest one.
	LastRejection string `json:"last_rejection,omitempty"`
	// Mapped says that the mapping has read a price, which those of monitor feed
	// do not need. Until then, Sample is a recent message.
	Mapped bool          `json:"mapped"`
	Sample *price.Sample `json:"sample,omitempty"`
}

// AllRejected returns the number of rejected messages.
func (c *Counts) AllRejected() (n int64) {
	for _, count := range c.Rejected {
		n += count
	}
	return n
}

func (c *Counts) add(other *Counts) {
	c.Messages += other.Messages
	c.Prices += other.Prices
	c.Unmatched += other.Unmatched
	c.Rejected = addCounts(c.Rejected, other.Rejected)
	c.LastRejection = cmp.Or(c.LastRejection, other.LastRejection)
	c.Mapped = c.Mapped || other.Mapped
	c.Sample = cmp.Or(c.Sample, other.Sample)
}

func addCounts(sum, more map[string]int64) map[string]int64 {
	for key, n := range more {
		if sum == nil {
			sum = make(map[string]int64)
		}
		sum[key] += n
	}
	return sum
}

// An Input is the status of one partition of a source, as its owner gives it.
type Input struct {
	Topic     string `json:"topic"`
	Partition int    `json:"partition"`
	Counts
	Lag    int64 `json:"lag"`    // offsets yet to be read
	Lost   int64 `json:"lost"`   // offsets that were deleted before they were read
	Idle   bool  `json:"idle"`   // no interval waits for it
	Paused bool  `json:"paused"` // it waits for slower partitions
	// Waiting is why the next message cannot be decoded yet.
	Waiting string `json:"waiting,omitempty"`

	Symbols  map[string]bars.Health `json:"symbols,omitempty"`
	Unwanted []string               `json:"unwanted,omitempty"` // a few of the symbols that no book wants
}

// Name returns the input's name, as in "md.trades/3".
func (in *Input) Name() string { return InputName(in.Topic, in.Partition) }

// InputName returns the name of a topic's partition.
func InputName(topic string, partition int) string { return fmt.Sprintf("%s/%d", topic, partition) }

// A Book is the status of a book's intervals, as its owner gives it.
type Book struct {
	Name  string        `json:"name"`
	X     string        `json:"x"`
	Every time.Duration `json:"every_ns"`

	Closed        time.Time `json:"closed,omitzero"` // the end of the last interval that was closed
	Intervals     int64     `json:"intervals"`       // closed so far
	Rows          int64     `json:"rows"`            // those in which X had a bar
	Members       int       `json:"members"`
	OpenIntervals int       `json:"open_intervals"`
	Hold          *Hold     `json:"hold,omitempty"`

	// Of its latest estimate, which is not published while the window fills.
	Filled   int      `json:"filled"`
	Window   int      `json:"window"`
	VaR      *float64 `json:"var"`
	ES       *float64 `json:"es"`
	Firing   int      `json:"firing"`
	Unpriced []string `json:"unpriced,omitempty"`

	RefusedBars int64            `json:"refused_bars,omitempty"` // of symbols beyond limits.symbols
	Symbols     map[string]Usage `json:"symbols,omitempty"`
}

// A Hold says which partitions keep an interval open after others have passed it,
// or after its end and grace.
type Hold struct {
	Interval time.Time `json:"interval"` // its start
	Inputs   []string  `json:"inputs"`
	Since    time.Time `json:"since"`
	Overdue  bool      `json:"overdue"` // for longer than a quiet partition would hold it
}

// A Feed is the health of all the sources and books.
type Feed struct {
	Sources []Source `json:"sources"`
	Books   []Book   `json:"books"`
	Symbols []Symbol `json:"symbols"` // in the order of their names
	// BadPositions says what is wrong with each record of the positions topic that
	// is not in force.
	BadPositions []string `json:"bad_positions,omitempty"`
}

// A Source is an entry of the config's sources, and the partitions that it reads.
type Source struct {
	Name   string   `json:"name"`
	Topics []string `json:"topics"` // those that exist
	Counts
	Inputs []Input `json:"inputs"` // with no Symbols
}

// A Symbol is how one symbol's prices have arrived, on all partitions.
type Symbol struct {
	Name    string           `json:"symbol"`
	Price   float64          `json:"price"`         // the latest valid one, or 0
	Time    time.Time        `json:"time,omitzero"` // of that price
	Prices  int64            `json:"prices"`
	Late    int64            `json:"late"`
	Skipped map[string]int64 `json:"skipped,omitempty"` // by reason
	Books   map[string]Usage `json:"books,omitempty"`   // by the book's name
}

// Merge joins statuses into a Feed. Of each source it needs Name and Topics, and
// it leaves out the inputs of other topics.
func Merge(sources []Source, inputs []Input, books []Book) Feed {
	feed := Feed{Sources: slices.Clone(sources), Books: slices.Clone(books)}
	symbols := symbolSet{}
	inputs = slices.SortedFunc(slices.Values(inputs), func(a, b Input) int {
		return cmp.Or(cmp.Compare(a.Topic, b.Topic), cmp.Compare(a.Partition, b.Partition))
	})
	for _, in := range inputs {
		i := slices.IndexFunc(feed.Sources, func(s Source) bool { return slices.Contains(s.Topics, in.Topic) })
		if i < 0 {
			continue
		}
		for name, h := range in.Symbols {
			symbols.get(name).add(h)
		}
		in.Symbols = nil
		feed.Sources[i].add(&in.Counts)
		feed.Sources[i].Inputs = append(feed.Sources[i].Inputs, in)
	}
	for i := range feed.Books {
		book := &feed.Books[i]
		for name, usage := range book.Symbols {
			symbols.get(name).use(book.Name, usage)
		}
		book.Symbols = nil
	}
	for _, name := range slices.Sorted(maps.Keys(symbols)) {
		feed.Symbols = append(feed.Symbols, *symbols[name])
	}
	return feed
}

type symbolSet map[string]*Symbol

func (set symbolSet) get(name string) *Symbol {
	if set[name] == nil {
		set[name] = &Symbol{Name: name}
	}
	return set[name]
}

func (s *Symbol) add(h bars.Health) {
	at := time.Unix(0, h.Time).UTC()
	if h.Price > 0 && (s.Price == 0 || at.After(s.Time)) {
		s.Price, s.Time = h.Price, at
	}
	s.Prices += h.Prices
	s.Late += h.Late
	s.Skipped = addCounts(s.Skipped, h.Skipped)
}

func (s *Symbol) use(book string, usage Usage) {
	if s.Books == nil {
		s.Books = make(map[string]Usage)
	}
	s.Books[book] = usage
	s.Late += usage.Late
}
