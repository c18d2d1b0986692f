package pooled

import (
	"math"
	"slices"
)

// A Limit is the sum of scores at which a [CUSUM] fires, for a book that is not tight.
type Limit float64

// In a tight book the members' moves differ mostly by the errors of their
// volatility filters, which last some ticks. That makes one rank slightly like the
// next, and would double the false alarms. So the limit grows with the share of falls
// whose agreement is near 1. It grows less if the rises are tight too, as the filters
// then err alike. The constants are fitted to simulated markets.
const (
	tightAgreement = 0.9
	perTight       = 0.35
	riseDiscount   = 0.6
	// chanceMembers discounts that share in a small book, whose few members often
	// agree by chance.
	chanceMembers = 10
)

func (l Limit) at(tight float64) float64 { return float64(l) * (1 + perTight*tight) }

// tightness is how tightly the members are tied already, from 0 to 1.
func (p *Pool) tightness() float64 {
	share := func(sorted []float64) float64 {
		loose, _ := slices.BinarySearch(sorted, tightAgreement)
		return float64(len(sorted)-loose) / float64(max(len(sorted), 1))
	}
	tight := max(share(p.sorted[fell])-riseDiscount*share(p.sorted[rose]), 0)
	return tight * float64(p.counted) / float64(p.counted+chanceMembers)
}

// A Row is the limits for windows of one size, found by simulation.
type Row struct {
	Size int
	// Limits[i] gives a false alarm every e^(FirstLog+i) ticks.
	Limits [8]float64
}

// FirstLog is the logarithm of the spacing that a Row begins with.
const FirstLog = 3

// LimitFor returns the limit that gives a false alarm once in so many ticks, with a
// window of that size. It is lower for a small window, which takes in a run of
// high ranks as they come and so finds the later ones less unusual.
func LimitFor(every float64, size int) Limit {
	i := 1
	for i < len(table)-1 && table[i].Size < size {
		i++
	}
	// The effect of the window's size goes as its inverse.
	small, large := &table[i-1], &table[i]
	weight := (1 - float64(small.Size)/float64(size)) / (1 - float64(small.Size)/float64(large.Size))
	weight = min(max(weight, 0), 1)
	at := math.Log(every) - FirstLog
	return Limit((1-weight)*small.limit(at) + weight*large.limit(at))
}

// limit interpolates. Beyond the row it carries on the mean of the last steps.
func (r *Row) limit(at float64) float64 {
	const last, steps = len(r.Limits) - 1, 3
	if beyond := at - float64(last); beyond >= 0 {
		return r.Limits[last] + beyond*(r.Limits[last]-r.Limits[last-steps])/steps
	}
	if at < 0 {
		return r.Limits[0] * math.Exp(at)
	}
	i := int(at)
	return r.Limits[i] + (at-float64(i))*(r.Limits[i+1]-r.Limits[i])
}
