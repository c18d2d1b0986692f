package estimators

import (
	"math"

	"cotail/estimators/internal/exactsum"
)

// The shape of a tail is hard to estimate and much the same in all markets, once
// returns are filtered. So it is drawn towards a prior, which weighs as much as so
// many exceedances.
const (
	priorShape       = 0.2
	priorExceedances = 150
)

// largestSums holds the sum of a series' largest values, capped, and that of their squares.
type largestSums struct {
	values, squares exactsum.Sum
}

func (l *largestSums) add(v, sign float64) {
	v = capped(v)
	l.values.Add(sign * v)
	l.squares.Add(sign * v * v)
}

func (l *largestSums) mean(k float64) float64 { return l.values.Value() / k }

// A generalizedPareto is the tail P(X > u + x | X > u) = (1 + ξx/σ)^(−1/ξ). Unlike
// Pareto's, its scale σ is free of the threshold u, so it also fits a tail that has
// yet to become a power law.
type generalizedPareto struct {
	k        float64
	trust    float64 // the weight of the estimated shape, against the prior
	logReach float64 // ln of how many times as rare as u the value at risk is
}

func newGeneralizedPareto(c Config) generalizedPareto {
	k := float64(c.K)
	return generalizedPareto{
		k:        k,
		trust:    k / (k + priorExceedances),
		logReach: math.Log((k + 1) / (float64(c.Size+1) * c.P)),
	}
}

// forecast fits the tail by the method of moments: excesses with the mean m and the
// variance v give ξ = (1 − m²/v)/2 and σ = m(1 − ξ).
func (g *generalizedPareto) forecast(largest *largestSums, threshold float64) (valueAtRisk, shortfall float64) {
	const lightest = -0.5 // the least shape, for excesses that are nearly tied
	mean := largest.mean(g.k)
	excess, variance := mean-capped(threshold), largest.squares.Value()/g.k-mean*mean
	shape := lightest
	if variance > 0 {
		shape = max((1-excess*excess/variance)/2, lightest)
	}
	shape = priorShape + g.trust*(shape-priorShape)

	scale, growth := excess*(1-shape), math.Exp(shape*g.logReach)
	beyond := scale * g.logReach // the limit as the shape goes to 0
	if math.Abs(shape) > 1e-8 {
		beyond = scale * (growth - 1) / shape
	}
	valueAtRisk = bounded(threshold + beyond)
	return valueAtRisk, valueAtRisk + excess*growth
}
