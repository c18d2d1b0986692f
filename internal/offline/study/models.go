package study

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"cotail/estimators"
)

// A Model is a joint distribution whose tail is known exactly.
type Model struct {
	Name, Description string
	Alpha             float64 // the tail index of both series

	draw              func(*rand.Rand) (x, y float64)
	rawTDC, scaledTDC float64
	cte               float64
	mes               float64 // E[Y | X beyond its value at risk], at tailProbability
}

// Models returns the paper's two models, and its linear one with a tail so heavy
// that Y has no variance.
func Models() []Model {
	heavy := linear("linear-heavy", 1.5)
	heavy.Description = "Y = 0.8·X + 0.1·|Z|, with X Pareto(1.5), which has no variance"
	return []Model{linear("linear", 4), student(), heavy}
}

func (m Model) truth(q Quantity, margins estimators.Margins) float64 {
	switch {
	case q == CTE:
		return m.cte
	case q == MES:
		return m.mes
	case margins == estimators.Raw:
		return m.rawTDC
	default:
		return m.scaledTDC
	}
}

// linear has Θ = slope in the limit, as the noise stays behind.
func linear(name string, alpha float64) Model {
	const slope, noise = 0.8, 0.1
	cte := slope * alpha / (alpha - 1)
	return Model{
		Name: name, Description: "Y = 0.8·X + 0.1·|Z|, with X Pareto(4) and Z normal", Alpha: alpha,
		draw: func(rng *rand.Rand) (x, y float64) {
			x = math.Exp(rng.ExpFloat64() / alpha)
			return x, slope*x + noise*math.Abs(rng.NormFloat64())
		},
		rawTDC: math.Pow(slope, alpha), scaledTDC: 1, cte: cte,
		mes: cte*math.Pow(tailProbability, -1/alpha) + noise*math.Sqrt(2/math.Pi),
	}
}

// student rests on the fact that, in a bivariate t and given X = x, Y is
// ρx + √((ν+x²)(1−ρ²)/(ν+1))·T, where T is Student's with ν+1 degrees of freedom.
func student() Model {
	const nu, rho = 4, 0.9
	margin, t := distuv.StudentsT{Sigma: 1, Nu: nu}, distuv.StudentsT{Sigma: 1, Nu: nu + 1}
	width := math.Sqrt((1 - rho*rho) / (nu + 1))
	meanSize := func(a, b float64) float64 { // E|a + bT|
		r := a / b
		return a*(2*t.CDF(r)-1) + 2*b*t.Prob(r)*(t.Nu+r*r)/(t.Nu-1)
	}
	valueAtRisk := margin.Quantile(1 - tailProbability/2)
	// The second term is for extremes of opposite sign.
	tdc := 2*t.Survival((1-rho)/width) + 2*t.Survival((1+rho)/width)
	return Model{
		Name: "t", Description: "absolute values of a bivariate t, with ν = 4 and ρ = 0.9", Alpha: nu,
		draw: func(rng *rand.Rand) (x, y float64) {
			// χ² with 4 degrees of freedom is twice the sum of two exponentials.
			mix := math.Sqrt(2 / (rng.ExpFloat64() + rng.ExpFloat64()))
			x = rng.NormFloat64()
			y = rho*x + math.Sqrt(1-rho*rho)*rng.NormFloat64()
			return mix * math.Abs(x), mix * math.Abs(y)
		},
		rawTDC: tdc, scaledTDC: tdc, cte: meanSize(rho, width) * nu / (nu - 1),
		mes: 2 / tailProbability * quad.Fixed(func(x float64) float64 {
			return margin.Prob(x) * meanSize(rho*x, width*math.Sqrt(nu+x*x))
		}, valueAtRisk, math.Inf(1), 200, nil, 0),
	}
}
