package prices

import (
	"net/url"
	"time"

	"cotail/internal/codec/price"
	"cotail/internal/engine/book"
	"cotail/internal/marketdata/calendar"
)

// Config is all that shapes a Pipeline.
type Config struct {
	Sources []Source // the first that matches a topic reads it
	Books   []Book

	Group       string
	Topics      Topics
	Partitions  int // of a bars topic that has to be created
	Replication int // of topics that have to be created; 0 is the broker's default

	SessionTimeout, CheckpointEvery time.Duration
	Limits                          Limits
}

// Topics names the topics that only books need.
type Topics struct {
	Bars, Books, Positions string
}

// Limits bound what a feed can make an instance hold.
type Limits struct {
	Symbols   int           // of a book, and on a partition of a source
	NameBytes int           // of a symbol
	Future    time.Duration // how far a price's time may be after its record's timestamp
}

// A Source is topics of prices, and how to read them.
type Source struct {
	Name    string
	Matches func(topic string) bool
	Mapping *price.Mapping
	// Fingerprint changes whenever the mapping does.
	Fingerprint string
}

// A Book is one X and its members, on one interval.
type Book struct {
	Name, X    string
	Wants      func(symbol string) bool // beside X
	Reads      func(topic string) bool
	Every      time.Duration
	Timings    []Timing        // for each source
	Hours      *calendar.Hours // nil is all hours
	DropSpikes bool
	FeedsPairs bool

	Settings  book.Settings
	Positions []book.Position // of its file
	Notes     []string        // what was guessed in reading that
}

// Timing says how long an interval waits for the prices of a source.
type Timing struct {
	Grace, IdleAfter time.Duration
}

// id names the book's state, which is of no use once X or the interval changes.
func (b *Book) id() string {
	return url.PathEscape(b.Name) + "/" + url.PathEscape(b.X) + "/" + b.Every.String()
}

// takes reports whether the book has a use for a symbol's prices.
func (b *Book) takes(symbol string) bool { return symbol == b.X || b.Wants(symbol) }
