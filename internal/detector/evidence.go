// Package detector weighs each tick as evidence that tail dependence has changed.
//
// With a and b a tick's X and Y as multiples of their thresholds, its depth is
// max(a, b) and its closeness is min(a, b) / max(a, b): 1 if both series are
// equally extreme, negative if one offsets the other. The closeness is ranked
// among the window's ticks of like depth. While nothing changes that rank is
// close to uniform, whatever the market's distribution, so a sum of scores of
// ranks crosses a [Reference.Limit] at a known rate.
package detector

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"cotail/window"
)

// A band is the ticks of like depth. A change of dependence shows most in the
// deepest, so they count for most. The shallowest are not quite extreme, but they
// are many: with them a change shows about a fifth sooner.
type band struct {
	depth float64 // the band lies above this
	tilt  float64

	// A rank q, which is near 1 for the most joint, scores tilt·q^1.5 − offset: the
	// log likelihood ratio of a density that leans towards 1, against uniform.
	offset float64
	// drift is how far the sum of scores falls on an average tick of no change.
	drift float64
}

var bands = [...]band{newBand(0.7, 1), newBand(1, 2), newBand(1.5, 3)}

func newBand(depth, tilt float64) band {
	offset := math.Log(quad.Fixed(func(q float64) float64 { return math.Exp(tilt * powThreeHalves(q)) }, 0, 1, 64, nil, 0))
	return band{depth, tilt, offset, offset - tilt*2/5} // ∫q^1.5 = 2/5
}

func (b *band) score(rank float64) float64 { return b.tilt*powThreeHalves(rank) - b.offset }

func powThreeHalves(q float64) float64 { return q * math.Sqrt(q) }

// Evidence is what one tick says.
type Evidence struct {
	Rise, Fall float64 // its scores for dependence having risen, and fallen
	Closeness  float64
	Extreme    bool // X or Y is above its threshold
}

// A mark is a tick's band and closeness, or 0 for a tick that says nothing.
//
// Closeness is rounded to some 250 levels. That makes ranking a matter of counting,
// and it ties series that move in lockstep, whose ranks would otherwise be decided
// by rounding and by the volatility filter's slow wander.
type mark uint16

const (
	levels    = 256
	levelZero = 126 // of closeness 0; even, so that a closeness of −1 is mid-level too
)

func (m mark) band() int  { return int(m)/levels - 1 }
func (m mark) level() int { return int(m) % levels }

// place returns the mark and the closeness of a tick, given positive thresholds.
func place(p window.Point, ux, uy float64) (mark, float64) {
	// A series that did not move is stale or halted, which is no change of dependence.
	if p.X <= bands[0].depth*ux && p.Y <= bands[0].depth*uy || p.X == 0 || p.Y == 0 {
		return 0, 0
	}
	a, b := p.X/ux, p.Y/uy
	depth, band := max(a, b), 0
	for i := 1; i < len(bands); i++ {
		if depth > bands[i].depth { // compiles to no branch, which would be missed often
			band = i
		}
	}
	closeness := min(a, b) / depth
	bounded := closeness // in (−1, 1]
	if closeness < 0 {
		// The thresholds of a hedge rest on different ticks, and their ratio wanders
		// more than a tight hedge does. So an offset is measured without them.
		offset := -min(p.X, p.Y)
		bounded = -offset / (offset + max(p.X, p.Y))
	}
	return mark((band+1)*levels + int(levelZero*(1+bounded)+0.5)), closeness
}
