package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"cotail/internal/codec/price"
	"cotail/internal/config/pattern"
	"cotail/internal/format/humanize"
)

const maxBookName = 128

// Book is an entry of the books section: one X and its members, on one interval.
type Book struct {
	Name       string       `yaml:"name"` // X if empty
	X          string       `yaml:"x"`
	Y          pattern.List `yaml:"y"`
	Every      Interval     `yaml:"every"`
	Topics     pattern.List `yaml:"topics"` // of the sources' topics; all if empty
	Hours      *Hours       `yaml:"hours"`
	DropSpikes bool         `yaml:"drop_spikes"`
	Pairs      *bool        `yaml:"pairs"`
	Positions  string       `yaml:"positions"`
	WhatIf     Fall         `yaml:"what_if"`
	Timing
}

func (b *Book) validate() error {
	if b.X == "" {
		return errorAt("x", "is missing; name the symbol that the others are measured against, such as SPY")
	}
	if err := price.CheckSymbol(b.X); err != nil {
		return errorAt("x", "is no symbol: %v", err)
	}
	b.Name = cmp.Or(b.Name, b.X)
	switch {
	case strings.ContainsAny(b.X, "*?"):
		return errorAt("x", "%q is a pattern; name one symbol, and give the members' pattern as y", b.X)
	case len(b.Name) > maxBookName || humanize.Name(b.Name) != b.Name:
		return errorAt("name", "%q will not do; use up to %d printable characters", b.Name, maxBookName)
	case b.Every == 0:
		return errorAt("every", "is missing; give the length of a bar, such as 1m")
	case b.Y != nil && len(b.Y) == 0:
		return errorAt("y", "is empty; name the members, or remove the key to take every symbol")
	}
	if b.Topics != nil {
		if err := checkTopicPatterns(b.Topics); err != nil {
			return under("topics", err)
		}
	}
	return b.Timing.validate()
}

// FeedsPairs reports whether the book writes the ticks of its pairs.
func (b *Book) FeedsPairs() bool { return valueOr(b.Pairs, true) }

func (c *Config) checkBooks() error {
	for i := range c.Books {
		if err := c.checkBook(i); err != nil {
			return under(fmt.Sprintf("books[%d]", i), err)
		}
	}
	return nil
}

// checkBook holds a book against the sources, and against the books before it.
func (c *Config) checkBook(i int) error {
	b := &c.Books[i]
	for j := range i {
		other := &c.Books[j]
		if other.Name == b.Name {
			return errorAt("name", "%q is also the name of books[%d]; give each its own", b.Name, j)
		}
		if other.X != b.X || !other.FeedsPairs() || !b.FeedsPairs() {
			continue
		}
		if member, found := b.Y.Overlap(other.Y); found {
			return errorAt("y", "this book and %q would both feed the pair %q; narrow y, or give one of them pairs: false",
				other.Name, b.X+"/"+member)
		}
	}
	reads := func(s Source) bool {
		_, found := s.Topic.Overlap(b.Topics)
		return found
	}
	if b.Topics != nil && !slices.ContainsFunc(c.Sources, reads) {
		return errorAt("topics", "no source reads such a topic; add it under sources")
	}
	return nil
}

// CheckLive refuses books and sources that a replay could use, but the service cannot.
func (c *Config) CheckLive() error {
	switch {
	case len(c.Books) == 0 && len(c.Sources) == 0:
		return nil
	case len(c.Sources) == 0:
		return c.locate(errorAt("books", "there are no prices to read; add sources: [{topic: md.trades}], or --prices"))
	case len(c.Books) == 0:
		return c.locate(errorAt("sources", "no book takes their prices; add books: [{x: SPY, every: 1m}], or --x and --every"))
	}
	own := c.Kafka.Topics.Names()
	for _, source := range c.Sources {
		for _, name := range source.Names() {
			if i := slices.Index(own, name); i >= 0 {
				return fmt.Errorf("%s is cotail's own %s topic, so it cannot be a source of prices", name, topicKeys[i])
			}
		}
	}
	return c.locate(under("kafka.topics", checkTopicNames(own)))
}

func (c *Config) describeBooks() Section {
	section := Section{Title: "Books"}
	for i := range c.Books {
		section.Rows = append(section.Rows, []string{c.Books[i].Name, c.Books[i].describe()})
	}
	return section
}

func (b *Book) describe() string {
	members := cmp.Or(b.Y.String(), "every other symbol")
	parts := []string{fmt.Sprintf("%s against %s", b.X, humanize.Name(members)), "every " + b.Every.String(), b.Hours.String()}
	if b.Topics != nil {
		parts = append(parts, "from "+b.Topics.String())
	}
	if b.DropSpikes {
		parts = append(parts, "dropping spikes")
	}
	if !b.FeedsPairs() {
		parts = append(parts, "feeding no pairs")
	}
	if b.Positions != "" {
		parts = append(parts, "positions in "+humanize.Name(b.Positions))
	}
	return strings.Join(parts, ", ")
}

// An Interval is the length of a live bar.
type Interval time.Duration

// UnmarshalText implements [encoding.TextUnmarshaler].
func (i *Interval) UnmarshalText(text []byte) error {
	d, err := time.ParseDuration(strings.Replace(string(text), "min", "m", 1))
	if strings.EqualFold(string(text), "1d") {
		d, err = day, nil
	}
	if err != nil || d < time.Millisecond || d > day {
		return fmt.Errorf("%q is not an interval from 1ms to 1d; write it as 10s, 1m or 1h", text)
	}
	*i = Interval(d)
	return nil
}

func (i Interval) String() string { return humanize.Duration(time.Duration(i)) }
