package estimators

import (
	"math"
	"math/bits"

	"cotail/estimators/internal/ordered"
)

// powerSums keeps the means of z = clamp(cΘ, 0, 1)^α over a changing set of
// ratios Θ, although α and c change too, without a pass over the set.
//
// Ratios from the edge 1/c up have z = 1 and are only counted. For those in
// (0, 1/c), fix an anchor (α₀, c₀) near (α, c), and let t = α₀·ln(c₀Θ) and
// ε = α/α₀ − 1. Then
//
//	z = (c/c₀)^α · e^t · e^(εt) = (c/c₀)^α · Σₘ εᵐ · e^t·tᵐ/m!
//
// so Σz is a polynomial in ε whose coefficients are running sums. Its derivative
// gives Σz·ln z, and the same with 2t gives Σz². For t ≤ 0, |e^t·tᵐ/m!| is a
// Poisson probability. That bounds the error of stopping after a few terms, and
// it lets the sums be kept in fixed point, where they cannot drift.
//
// The sums are therefore a function of the ratios and the anchor alone. When α
// or c strays too far the anchor moves, in one pass. That gets rarer as k grows,
// faster than the pass gets longer.
type powerSums struct {
	ratios *ordered.Set
	anchor Anchor
	edge   float64 // the ratios in (0, edge) are in the sums
	capped int     // how many are at or above the edge

	first, second [terms]int64 // coefficients for z and z², in units of 1/scale
	scale         float64
}

// An Anchor is the point around which a [Tracker] expands its sums. It affects
// only the last digits of an estimate. The zero Anchor lets the Tracker choose.
type Anchor struct{ Alpha, C float64 }

const (
	terms        = 14
	maxAlphaGap  = 0.15 // |ε|; the series is then cut off at about 1e-13
	maxFactorGap = 1    // |α₀·ln(c/c₀)|, which keeps t ≤ 1 and each term under 16

	noEdge = math.SmallestNonzeroFloat64 // leaves the sums empty
)

var reciprocals = [terms]float64{
	1, 1. / 2, 1. / 3, 1. / 4, 1. / 5, 1. / 6, 1. / 7, 1. / 8, 1. / 9, 1. / 10, 1. / 11, 1. / 12, 1. / 13, 1. / 14,
}

func newPowerSums(k int, anchor Anchor) powerSums {
	return powerSums{ratios: ordered.New(k), anchor: anchor, edge: noEdge, scale: math.Ldexp(1, 59-bits.Len(uint(k)))}
}

func (p *powerSums) add(ratio float64) {
	p.ratios.Insert(ratio)
	p.count(ratio, +1)
}

func (p *powerSums) remove(ratio float64) {
	p.ratios.Delete(ratio)
	p.count(ratio, -1)
}

func (p *powerSums) count(ratio float64, sign int) {
	switch {
	case ratio >= p.edge:
		p.capped += sign
	case ratio > 0:
		p.expand(ratio, float64(sign))
	}
}

// expand adds or subtracts the terms of one ratio. Conversion to an integer
// rounds towards zero, so subtracting exactly undoes adding.
func (p *powerSums) expand(ratio, sign float64) {
	t := p.anchor.Alpha * math.Log(p.anchor.C*ratio)
	if t < -64 { // every term rounds to zero
		return
	}
	power := math.Exp(t)
	first := sign * p.scale * power
	second := first * power
	for m := range terms {
		p.first[m] += int64(first)
		p.second[m] += int64(second)
		step := t * reciprocals[m]
		first *= step
		second *= 2 * step
	}
}

func (p *powerSums) means(alpha, c float64) powerMeans {
	epsilon, logFactor := alpha/p.anchor.Alpha-1, math.Log(c/p.anchor.C)
	if near := math.Abs(epsilon) <= maxAlphaGap && math.Abs(p.anchor.Alpha*logFactor) <= maxFactorGap; !near {
		p.anchor, epsilon, logFactor = Anchor{alpha, c}, 0, 0
		p.first, p.second = [terms]int64{}, [terms]int64{}
		p.edge, p.capped = noEdge, p.ratios.Above(0)
	}
	p.moveEdge(1 / c)

	var sum, slope, squares float64
	for m := terms - 1; m >= 0; m-- {
		slope = slope*epsilon + sum
		sum = sum*epsilon + float64(p.first[m])
		squares = squares*epsilon + float64(p.second[m])
	}
	k, capped := float64(p.ratios.Len()), float64(p.capped)
	factor := math.Exp(alpha * logFactor)
	unit := factor / p.scale
	return powerMeans{
		z:        (capped + unit*sum) / k,
		zSquared: (capped + unit*factor*squares) / k,
		zLogZ:    unit * ((1+epsilon)*slope + alpha*logFactor*sum) / k,
		capped:   capped / k,
	}
}

func (p *powerSums) moveEdge(edge float64) {
	if edge == p.edge {
		return
	}
	from, to, sign := p.edge, edge, +1
	if to < from {
		from, to, sign = to, from, -1
	}
	for ratio := range p.ratios.Between(from, to) {
		p.expand(ratio, float64(sign))
		p.capped -= sign
	}
	p.edge = edge
}
