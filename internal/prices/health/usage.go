package health

import (
	"math"

	"cotail/internal/marketdata/returns"
)

const (
	// usageMemory is about how many intervals the means of a Usage cover.
	usageMemory = 100
	// With fewer updates an interval, tail dependence reads over a tenth too low.
	enoughUpdates = 10
	// Bars whose prices are this close in time, as a share of the interval, are
	// simultaneous. Candles are, however few their updates.
	simultaneous    = 0.02
	enoughIntervals = 20
)

// Usage is how well a symbol's prices fill the intervals of a book.
type Usage struct {
	Updates float64 `json:"updates"` // mean prices an interval, lately
	// Skew is the mean time between its bar's price and X's, as a share of the interval.
	Skew      float64 `json:"skew"`
	Intervals int64   `json:"intervals"`
	Late      int64   `json:"late,omitempty"` // prices that came after the book had closed their interval
	// TooFine says that the interval is too short for the symbol, so that its
	// dependence reads too low (the Epps effect).
	TooFine bool `json:"too_fine,omitempty"`
}

// A Meter holds the Usage of each symbol of a book.
type Meter map[string]*Usage

func (m Meter) get(symbol string) *Usage {
	if m[symbol] == nil {
		m[symbol] = &Usage{}
	}
	return m[symbol]
}

// CountLate counts prices that came too late, if the symbol has ever had a bar.
func (m Meter) CountLate(symbol string, prices int) {
	if u := m[symbol]; u != nil {
		u.Late += int64(prices)
	}
}

// Observe takes the bars of an interval in which the symbol x has one.
func (m Meter) Observe(bars []returns.Bar, x string, every int64) {
	var xTime int64
	for _, bar := range bars {
		if bar.Symbol == x {
			xTime = bar.Time
		}
		m.get(bar.Symbol)
	}
	for _, u := range m {
		u.Intervals++
		u.Updates -= u.weight() * u.Updates
	}
	for _, bar := range bars {
		u := m[bar.Symbol]
		u.Updates += u.weight() * float64(bar.Updates)
		skew := math.Abs(float64(bar.Time-xTime)) / float64(every)
		u.Skew += u.weight() * (skew - u.Skew)
	}
}

func (u *Usage) weight() float64 { return 1 / float64(min(u.Intervals, usageMemory)) }

// Read returns a copy of each symbol's Usage, with TooFine set.
func (m Meter) Read(x string) map[string]Usage {
	worstSkew := 0.0
	for _, u := range m {
		worstSkew = max(worstSkew, u.Skew)
	}
	all := make(map[string]Usage, len(m))
	for symbol, u := range m {
		usage, skew := *u, u.Skew
		if symbol == x {
			skew = worstSkew
		}
		usage.TooFine = u.Intervals >= enoughIntervals && u.Updates < enoughUpdates && skew > simultaneous
		usage.Updates = math.Round(u.Updates*100) / 100
		usage.Skew = math.Round(u.Skew*1000) / 1000
		all[symbol] = usage
	}
	return all
}
