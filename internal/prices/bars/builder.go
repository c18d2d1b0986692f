package bars

import (
	"maps"
	"slices"
	"time"

	"cotail/internal/marketdata/calendar"
	"cotail/internal/marketdata/quality"
	"cotail/internal/marketdata/returns"
)

// A Book says which prices make its bars.
type Book struct {
	ID         string // names its state, so it differs whenever Every does
	X          string
	Wants      func(symbol string) bool // beside X
	Every      time.Duration
	Grace      time.Duration   // how far a price may lag the latest one and still count
	Hours      *calendar.Hours // nil is all hours
	DropSpikes bool
}

// A builder makes the bars of one book from the prices of one partition.
type builder struct {
	Book
	every int64

	open     *returns.Bars
	final    []returns.Bar // not yet reported
	progress int64
	revision int64

	filters  map[string]*quality.SpikeFilter
	suspects map[string]returns.Bar // prices that wait for the symbol's next

	minute  int64 // the last one looked up in Hours
	trading bool
}

func newBuilder(book Book) *builder {
	return &builder{
		Book: book, every: int64(book.Every), open: returns.NewBars(int64(book.Every)),
		progress: Never, minute: Never,
		filters: make(map[string]*quality.SpikeFilter), suspects: make(map[string]returns.Bar),
	}
}

// inHours asks the calendar once a minute, as sessions begin and end on whole ones.
func (b *builder) inHours(t int64) bool {
	if b.Hours == nil {
		return true
	}
	minute := returns.Start(t, int64(time.Minute))
	if minute != b.minute {
		b.minute, b.trading = minute, b.Hours.Open(time.Unix(0, minute))
	}
	return b.trading
}

// add takes a price that is not late, and reports whether that showed the
// symbol's previous price to be a spike.
func (b *builder) add(price returns.Bar) (droppedSpike bool) {
	if !b.DropSpikes {
		b.open.Add(price)
		return false
	}
	filter := b.filters[price.Symbol]
	if filter == nil {
		filter = new(quality.SpikeFilter)
		b.filters[price.Symbol] = filter
	}
	dropHeld, hold := filter.Next(price.Price)
	suspect, held := b.suspects[price.Symbol]
	if held {
		delete(b.suspects, price.Symbol)
	}
	if held && !dropHeld {
		b.open.Add(suspect)
	}
	if hold {
		b.suspects[price.Symbol] = price
	} else {
		b.open.Add(price)
	}
	return held && dropHeld
}

// advance passes the intervals that end by the watermark. One with a suspect
// price stays open for one more interval, after which that price counts: a true
// crash must not wait for ever.
func (b *builder) advance(watermark int64) {
	if b.progress != Never && watermark < b.progress+b.every {
		return
	}
	until := returns.Start(watermark, b.every)
	passed := until
	for symbol, suspect := range b.suspects {
		start := returns.Start(suspect.Time, b.every)
		if passed >= waitEnds(start, b.every) {
			b.open.Add(suspect)
			delete(b.suspects, symbol)
		} else {
			until = min(until, start)
		}
	}
	for _, interval := range b.open.Close(until) {
		b.final = append(b.final, interval.Bars...)
	}
	b.progress = max(b.progress, until)
}

// waitEnds returns when a suspect price in an interval stops waiting for the next.
func waitEnds(start, every int64) int64 { return start + 2*every }

// provisional returns the open bars with the suspect prices counted, and the
// start of the oldest interval that has one.
func (b *builder) provisional() (open []returns.Bar, oldestSuspect *int64) {
	all := returns.NewBars(b.every)
	for _, bar := range b.open.Open() {
		all.Add(bar)
	}
	for _, symbol := range slices.Sorted(maps.Keys(b.suspects)) {
		suspect := b.suspects[symbol]
		all.Add(suspect)
		start := returns.Start(suspect.Time, b.every)
		if oldestSuspect == nil || start < *oldestSuspect {
			oldestSuspect = &start
		}
	}
	return all.Open(), oldestSuspect
}
