package config

import (
	"cmp"
	"path/filepath"
	"slices"

	"cotail/internal/config/pattern"
)

// BookFlags are the command line's short form of sources and one book.
type BookFlags struct {
	Prices     []string `placeholder:"TOPIC" help:"A topic of prices, or a pattern such as 'trades-*'. Repeatable."`
	Feed       string   `placeholder:"NAME" help:"The shape of its messages: alpaca, binance, coinbase, cryptofeed, databento, kraken or polygon (default: symbol, time and price)."`
	X          string   `placeholder:"SYMBOL" help:"The symbol that the others are measured against."`
	Y          []string `placeholder:"PATTERN" help:"The members of the book (default: every other symbol). Repeatable."`
	Every      string   `placeholder:"1m" help:"The length of a bar."`
	Book       string   `placeholder:"NAME" help:"The name of the book (default: X)."`
	Positions  string   `placeholder:"PATH" help:"A table of symbol and value, or symbol and quantity."`
	DropSpikes bool     `help:"Leave out a lone price that the next one takes back."`
	Timing     Timing   `embed:""`
}

// Apply adds the flags' sources and book to the config. A book that the file has
// under that name takes the flags that were given. A fault is a [*FlagError].
func (f *BookFlags) Apply(c *Config) error {
	if f.Feed != "" && len(f.Prices) == 0 {
		return &FlagError{"--feed", "says how to read a topic; name one with --prices"}
	}
	for _, topic := range f.Prices {
		if err := c.AddSource(topic, f.Feed); err != nil {
			return err
		}
	}
	shapesBook := f.X != "" || f.Y != nil || f.Every != "" || f.Book != "" || f.Positions != "" || f.DropSpikes || f.Timing != Timing{}
	needsBook := len(f.Prices) > 0 && len(c.Books) == 0
	if !shapesBook && !needsBook {
		return nil
	}
	if len(c.Sources) == 0 {
		return &FlagError{"--prices", "is missing; name the topic that has the prices"}
	}
	return flagError(f.applyToBook(c))
}

func (f *BookFlags) applyToBook(c *Config) error {
	name := cmp.Or(f.Book, f.X)
	i := slices.IndexFunc(c.Books, func(b Book) bool { return b.Name == name || name == "" && len(c.Books) == 1 })
	if i < 0 {
		i, c.Books = len(c.Books), append(c.Books, Book{Name: name})
	}
	b := &c.Books[i]
	b.X, b.DropSpikes = cmp.Or(f.X, b.X), b.DropSpikes || f.DropSpikes
	b.Grace, b.IdleAfter = cmp.Or(f.Timing.Grace, b.Grace), cmp.Or(f.Timing.IdleAfter, b.IdleAfter)
	var err error
	if f.Y != nil {
		if b.Y, err = pattern.ParseList(f.Y...); err != nil {
			return under("y", err)
		}
	}
	if f.Every != "" {
		if err := b.Every.UnmarshalText([]byte(f.Every)); err != nil {
			return under("every", err)
		}
	}
	if f.Positions != "" {
		// A relative path in a Book is taken from the config's directory.
		if b.Positions, err = filepath.Abs(f.Positions); err != nil {
			return under("positions", err)
		}
	}
	if err := b.validate(); err != nil {
		return err
	}
	for j := range c.Books {
		if err := c.checkBook(j); err != nil {
			return err
		}
	}
	return nil
}
