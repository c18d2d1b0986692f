package estimators

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// correctionCost is the variance of the corrected γ = 1/α over that of Hill's, H.
// Their covariance is the variance of H.
const correctionCost = 5

// intervals makes the 95% intervals. They cover sampling error, not bias.
type intervals struct {
	scaled           bool
	alphaError       float64 // the standard error of α, over α; 0 if it is known
	gammaLo, gammaHi float64 // the interval of γ, in multiples of its estimate
	slope            float64 // of ln VaR on γ

	// Variances, each times the square of the normal quantile.
	perK     float64 // of a mean of k terms whose own is 1
	ofAlpha  float64 // of ln α
	ofAnchor float64 // of ln VaR over Hill's γ, for a given γ
}

func newIntervals(c Config, x extrapolation) intervals {
	z, kAlpha := distuv.UnitNormal.Quantile(1-significance/2), float64(c.KAlpha)
	// Given the corrected γ, this share of the variance of H is left.
	const unexplained = 1 - 1.0/correctionCost
	v := intervals{
		scaled: c.Margins == Scaled, gammaLo: 1, gammaHi: 1,
		slope:    x.logReach - unexplained*x.bend,
		perK:     z * z / float64(c.K),
		ofAnchor: z * z * ((1+unexplained*x.bend*x.bend)/kAlpha - 1/float64(c.Size)),
	}
	if c.Alpha > 0 {
		return v
	}
	variance := 1 / kAlpha
	if c.CorrectBias {
		variance *= correctionCost
	}
	v.alphaError, v.ofAlpha = math.Sqrt(variance), z*z*variance
	// In a Pareto tail, Hill's γ over the true one has a gamma distribution, whose
	// cube root is close to normal.
	quantile := func(z float64) float64 { return math.Pow(max(1-variance/9+z*v.alphaError/3, 0), 3) }
	v.gammaLo, v.gammaHi = 1/quantile(z), 1/quantile(-z)
	return v
}

// tdc is the interval of λ = mean z. By the delta method its variance is
//
//	var(z)/k + mean(z·ln z)²·var(ln α) + [B²(a² + b² − 2abλ) − 2Bb·var(z)]/k.
//
// The last term is the noise in c = u_X/u_Y, so raw margins lack it. α·ln c moves
// λ at the rate B, the mean of z with those at the cap of 1 taken as 0. α·ln u_X
// and α·ln u_Y have variances a²/k and b²/k and correlation λ, where a and b are
// α over each series' Hill estimate, and the second has covariance b·var(z)/k
// with mean z.
//
// The interval is Wilson's, for a proportion with that variance. A symmetric one
// is too narrow just when λ has strayed towards 0 or 1.
func (v *intervals) tdc(tdc float64, m powerMeans, a, b float64) (lo, hi float64) {
	spread := max(m.zSquared-m.z*m.z, 0)
	if v.scaled {
		if math.IsNaN(a + b) {
			a, b = 1, 1
		}
		rate := m.z - m.capped
		spread = max(spread+rate*(rate*(a*a+b*b-2*a*b*tdc)-2*b*spread), 0)
	}
	const guard = 1e-6 // keeps rounding from setting the width at λ = 0 or 1
	squaredHalf := spread*v.perK + m.zLogZ*m.zLogZ*v.ofAlpha
	pull := squaredHalf / (2 * (tdc*(1-tdc) + guard))
	half, shrink := math.Sqrt(squaredHalf+pull*pull), 1/(1+2*pull)
	return min(max((tdc+pull-half)*shrink, 0), tdc), max(min((tdc+pull+half)*shrink, 1), tdc)
}

// A relativeError is how far a positive factor's interval reaches below and above
// it, each as a fraction of the factor, squared. NaN means without bound.
type relativeError struct{ below, above float64 }

// relativeErrors carries the interval of γ = 1/α through the factors that turn mean Θ
// into the CTE, 1/(1−γ), and into the MES, VaR/(1−γ). Those are far from linear,
// so it takes them at both ends and not by their derivative. If the interval
// reaches γ = 1, the mean may be infinite. How much u_α varies depends on the
// slope of the tail there, which is Hill's γ whatever α is taken to be.
func (v *intervals) relativeErrors(gamma, hill float64) (cte, mes relativeError) {
	lo, hi := gamma*v.gammaLo, gamma*v.gammaHi
	atLo, atHi := (1-gamma)/(1-lo), math.NaN()
	if hi < 1 {
		atHi = (1 - gamma) / (1 - hi)
	}
	cte = between(atLo, atHi)
	mes = between(atLo*math.Exp((lo-gamma)*v.slope), atHi*math.Exp((hi-gamma)*v.slope))
	anchor := hill * hill * v.ofAnchor
	return cte, relativeError{mes.below + anchor, mes.above + anchor}
}

// between is the relativeError of a factor that is a and b times its estimate at the
// two ends. It falls with γ only where p lies deep inside the sample.
func between(a, b float64) relativeError {
	if b < a {
		a, b = b, a
	}
	return relativeError{(1 - a) * (1 - a), (b - 1) * (b - 1)}
}

// product is the interval of factor · mean Θ. The two are independent in the
// limit, so on each side their margins of error add in squares.
func (v *intervals) product(factor float64, l relativeError, s *summary) (lo, hi float64) {
	return productInterval(factor, l, s.meanRatio, v.ofMeanRatio(s))
}

// ofMeanRatio is the squared margin of error of mean Θ.
func (v *intervals) ofMeanRatio(s *summary) float64 {
	return max(s.meanSquaredRatio-s.meanRatio*s.meanRatio, 0) * v.perK
}

// productInterval is the interval of factor · mean, where own is the square of the
// latter's margin of error.
func productInterval(factor float64, l relativeError, mean, own float64) (lo, hi float64) {
	if mean < 0 {
		l.below, l.above = l.above, l.below
	}
	lo = factor * (mean - math.Sqrt(own+mean*mean*l.below))
	hi = factor * (mean + math.Sqrt(own+mean*mean*l.above))
	return bounded(lo), bounded(hi)
}
