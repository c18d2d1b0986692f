package returns

import (
	"cmp"
	"slices"
)

// A Bar is the last price of a symbol in an interval. A single price is a bar of
// one update.
type Bar struct {
	Symbol  string  `json:"symbol"`
	Time    int64   `json:"time"` // of the price
	Price   float64 `json:"price"`
	Updates int     `json:"updates"` // prices in the interval
	WarmUp  bool    `json:"warm_up,omitempty"`
	// Source settles a tie in time between partitions, whose order of arrival
	// is a matter of chance: the greater wins.
	Source string `json:"source,omitempty"`
}

// An Interval is the bars of one interval, in the order of their symbols.
type Interval struct {
	Start int64
	Bars  []Bar
}

// Bars gathers prices, or the bars of several partitions, into intervals until
// those are closed.
type Bars struct {
	every int64
	open  []*openInterval // oldest first
}

type openInterval struct {
	start int64
	bars  []Bar
	index map[string]int // into bars, by symbol
}

// NewBars returns a set with no open interval.
func NewBars(every int64) *Bars { return &Bars{every: every} }

// Add puts a price or a bar in its interval. Of two with the same time and
// source, the one added later counts.
func (b *Bars) Add(bar Bar) {
	interval := b.intervalOf(bar.Time)
	i, known := interval.index[bar.Symbol]
	if !known {
		interval.index[bar.Symbol] = len(interval.bars)
		interval.bars = append(interval.bars, bar)
		return
	}
	last := &interval.bars[i]
	updates := last.Updates + bar.Updates
	if bar.Time > last.Time || bar.Time == last.Time && bar.Source >= last.Source {
		*last = bar
	}
	last.Updates = updates
}

func (b *Bars) intervalOf(t int64) *openInterval {
	if n := len(b.open); n > 0 {
		newest := b.open[n-1]
		if t >= newest.start && t < newest.start+b.every {
			return newest
		}
	}
	start := Start(t, b.every)
	i, found := b.search(start)
	if !found {
		b.open = slices.Insert(b.open, i, &openInterval{start: start, index: make(map[string]int)})
	}
	return b.open[i]
}

func (b *Bars) search(start int64) (int, bool) {
	return slices.BinarySearchFunc(b.open, start, func(interval *openInterval, start int64) int {
		return cmp.Compare(interval.start, start)
	})
}

// Close removes and returns the intervals that start before until, oldest first.
func (b *Bars) Close(until int64) []Interval {
	n, _ := b.search(until)
	closed := make([]Interval, n)
	for i, interval := range b.open[:n] {
		slices.SortFunc(interval.bars, func(x, y Bar) int { return cmp.Compare(x.Symbol, y.Symbol) })
		closed[i] = Interval{interval.start, interval.bars}
	}
	clear(b.open[:n])
	b.open = b.open[n:]
	return closed
}

// Open returns a copy of the bars that are not closed. Adding them to a new set
// restores this one.
func (b *Bars) Open() []Bar {
	var bars []Bar
	for _, interval := range b.open {
		bars = append(bars, interval.bars...)
	}
	return bars
}

// Len returns the number of open intervals.
func (b *Bars) Len() int { return len(b.open) }

// Span returns the starts of the oldest and the newest open interval. There must be one.
func (b *Bars) Span() (oldest, newest int64) { return b.open[0].start, b.open[len(b.open)-1].start }
