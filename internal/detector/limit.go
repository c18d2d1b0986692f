package detector

import (
	"math"

	"cotail/window"
)

// A Row is the limits for windows of one size, found by simulation.
type Row struct {
	Drift float64 // the mean [Reference.Drift] of such windows
	// Limits[i] lets the sum of scores drift by e^i, on average, between false alarms.
	Limits [9]float64
}

// A margin is the power to which the spacing of false alarms is raised.
//
// The volatility filter's errors last some ticks, which makes the ranks of a
// tightly tied pair slightly alike from one tick to the next. Left alone, it would
// have up to twice the false alarms of a loose pair, the more so the rarer they are
// meant to be. So the power grows with the share of the deepest ticks that are tight.
type margin struct{ base, perTight float64 }

// levelTight is a closeness just over 1/2.
const levelTight = 192

// marginsFor returns the margins of a rise and of a fall. They are fitted to simulated
// markets. The adaptive filter needs less for a rise.
func marginsFor(filter window.Filter) (rise, fall margin) {
	if filter == window.Adaptive {
		return margin{1.004, 0.035}, margin{1, 0.09}
	}
	return margin{1.004, 0.05}, margin{1, 0.09}
}

// Limit returns the sum of scores at which a false alarm comes once in so many
// windows' worth of ticks. The scores are those of a fall in dependence, or else
// of a rise.
func (r *Reference) Limit(windows float64, fall bool) float64 {
	deepest := &r.counts[len(bands)-1]
	tight := float64(deepest.total-deepest.below(levelTight)) / float64(max(deepest.total, 1))
	power := r.rise.base + r.rise.perTight*tight
	if fall {
		power = r.fall.base + r.fall.perTight*tight
	}
	drift := r.Drift()
	return Lookup(drift, power*math.Log(max(drift*windows, 1)))
}

// Lookup returns the table's limit for windows with a [Reference.Drift], at which
// the sum of scores drifts by e^at between false alarms.
//
// It is a little under at. It is lower for a small window, which takes in a run
// of joint ticks as they come and so finds the later ones less unusual.
func Lookup(drift, at float64) float64 {
	i := 1
	for i < len(table)-1 && table[i].Drift < drift {
		i++
	}
	// The effect of the window's size goes as its inverse.
	small, large := &table[i-1], &table[i]
	weight := min(max(1-small.Drift/drift, 0)/(1-small.Drift/large.Drift), 1)
	return (1-weight)*small.limit(at) + weight*large.limit(at)
}

// limit interpolates, and carries the last step on beyond the table.
func (r *Row) limit(at float64) float64 {
	i := min(int(at), len(r.Limits)-2)
	return r.Limits[i] + (at-float64(i))*(r.Limits[i+1]-r.Limits[i])
}
