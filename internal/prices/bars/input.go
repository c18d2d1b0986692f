package bars

import (
	"errors"
	"maps"
	"slices"

	"cotail/internal/marketdata/returns"
)

// Reasons for which an Input skips a price. A caller may add its own.
const (
	SkipSpike        = "spike"
	SkipOutsideHours = "outside_hours"
)

// ErrTooManySymbols refuses the first price of a symbol beyond the limit.
var ErrTooManySymbols = errors.New("too many symbols")

// An Input turns the prices of one partition into the bars of each book.
type Input struct {
	name       string
	maxSymbols int
	builders   []*builder

	latest   int64 // the greatest time seen
	symbols  map[string]*symbol
	unwanted map[string]struct{} // saves matching patterns again
}

type symbol struct {
	Health
	builders []*builder // that want it
}

// Health is how the prices of one symbol have arrived on one partition.
type Health struct {
	Price   float64          `json:"price"` // the latest valid one, or 0
	Time    int64            `json:"time"`
	Prices  int64            `json:"prices"` // valid ones
	Late    int64            `json:"late,omitempty"`
	Skipped map[string]int64 `json:"skipped,omitempty"` // by reason
}

func (h *Health) skip(reason string) {
	if h.Skipped == nil {
		h.Skipped = make(map[string]int64)
	}
	h.Skipped[reason]++
}

// NewInput returns an input that has had no price.
func NewInput(name string, books []Book, maxSymbols int) *Input {
	in := &Input{
		name: name, maxSymbols: maxSymbols, latest: Never,
		symbols: make(map[string]*symbol), unwanted: make(map[string]struct{}),
	}
	for _, book := range books {
		in.builders = append(in.builders, newBuilder(book))
	}
	return in
}

// Add takes a valid price. It reports whether the price was new to any book or
// moved the partition's time on, either of which means that it is not idle.
func (in *Input) Add(name string, at int64, price float64, warmUp bool) (active bool, err error) {
	s, err := in.symbol(name)
	if s != nil {
		active = s.add(returns.Bar{Symbol: name, Time: at, Price: price, Updates: 1, WarmUp: warmUp})
	}
	if at > in.latest {
		in.latest, active = at, true
	}
	for _, b := range in.builders {
		b.advance(in.latest - int64(b.Grace))
	}
	return active, err
}

// add reports whether the price was new to any book.
func (s *symbol) add(price returns.Bar) (isNew bool) {
	s.Prices++
	if price.Time == s.Time && price.Price == s.Price {
		price.Updates = 0
	}
	var taken, late, spike bool
	for _, b := range s.builders {
		switch {
		case !b.inHours(price.Time):
		case price.Time < b.progress:
			late = true
		default:
			taken = true
			spike = b.add(price) || spike
			if s.changesBar(price, b.every) {
				b.revision++
				isNew = true
			}
		}
	}
	if s.Price == 0 || price.Time >= s.Time {
		s.Price, s.Time = price.Price, price.Time
	}
	switch {
	case late:
		s.Late++
	case !taken:
		s.skip(SkipOutsideHours)
	}
	if spike {
		s.skip(SkipSpike)
	}
	return isNew
}

// changesBar is false for a repeat of the latest price, and for an earlier one of
// its interval. A feed that polls sends those for as long as a symbol is halted, and
// they must not keep the partition from being idle.
func (s *symbol) changesBar(price returns.Bar, every int64) bool {
	if s.Price == 0 || price.Time > s.Time {
		return true
	}
	if price.Time == s.Time {
		return price.Price != s.Price
	}
	return price.Time < returns.Start(s.Time, every)
}

// Skip counts a price that is not valid.
func (in *Input) Skip(name, reason string) error {
	s, err := in.symbol(name)
	if s != nil {
		s.skip(reason)
	}
	return err
}

// symbol returns nil for one that no book wants.
func (in *Input) symbol(name string) (*symbol, error) {
	s, known := in.symbols[name]
	if known {
		return s, nil
	}
	if _, unwanted := in.unwanted[name]; unwanted {
		return nil, nil
	}
	builders := in.buildersOf(name)
	if len(builders) == 0 {
		if len(in.unwanted) >= 10*in.maxSymbols {
			clear(in.unwanted)
		}
		in.unwanted[name] = struct{}{}
		return nil, nil
	}
	if len(in.symbols) >= in.maxSymbols && !isX(builders, name) {
		return nil, ErrTooManySymbols
	}
	s = &symbol{builders: builders}
	in.symbols[name] = s
	return s, nil
}

func (in *Input) buildersOf(name string) (builders []*builder) {
	for _, b := range in.builders {
		if name == b.X || b.Wants(name) {
			builders = append(builders, b)
		}
	}
	return builders
}

// isX reports whether a book would have no tick at all without the symbol.
func isX(builders []*builder, name string) bool {
	for _, b := range builders {
		if b.X == name {
			return true
		}
	}
	return false
}

// Report returns where the input stands for the book at an index, and hands over
// the bars that have become final since the last report.
func (in *Input) Report(book int) Report {
	b := in.builders[book]
	r := Report{Input: in.name, Final: b.final, Progress: b.progress, Revision: b.revision}
	b.final = nil
	return r
}

// IdleReport is Report for an input that is idle at an offset.
func (in *Input) IdleReport(book int, offset int64) Report {
	r := in.Report(book)
	r.Idle = &Idle{Offset: offset}
	r.Open, r.Idle.Suspect = in.builders[book].provisional()
	return r
}

// Health returns a copy of each wanted symbol's.
func (in *Input) Health() map[string]Health {
	all := make(map[string]Health, len(in.symbols))
	for name, s := range in.symbols {
		h := s.Health
		h.Skipped = maps.Clone(h.Skipped)
		all[name] = h
	}
	return all
}

// Unwanted returns up to n of the symbols that no book wants, in order.
func (in *Input) Unwanted(n int) []string {
	names := slices.Sorted(maps.Keys(in.unwanted))
	return names[:min(n, len(names))]
}
