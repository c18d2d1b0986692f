package estimators

import "math"

// hill is Hill's estimator of the tail index: k_α / Σ ln(X/u_α).
func (f *formulas) hill(t *tail) float64 {
	if t.HillThreshold <= 0 || t.tied(f.K) || t.logExcess < tieWidth*float64(f.KAlpha) {
		return math.NaN()
	}
	return float64(f.KAlpha) / t.logExcess
}

// corrected frees Hill's estimate of its leading bias, as de Haan, Mercadier and
// Zhou (2016) do, with the second-order parameter held at −1.
//
// Let the loss that is r times as rare as u_α be u_α·r^γ·e^(A(1−1/r)): a Pareto
// tail with γ = 1/α, and a bend A that fades. To first order in A, the log
// excesses then have the mean H = γ + A/2 and the mean square M = 2γ² + 3γA/2.
// So γ = M/H − H, which is their variance over their mean, and A = 2(H − γ).
func (f *formulas) corrected(t *tail, hill float64) float64 {
	const leastVariance = 1e-6 // below it they are as good as tied, and rounding would show
	variance := t.squaredLogExcess/float64(f.KAlpha) - 1/(hill*hill)
	if variance < leastVariance {
		return math.NaN()
	}
	return 1 / (hill * variance)
}

// An extrapolation leads from u_α to the value at risk, which is r = k_α/(n·p)
// times as rare: ln(VaR/u_α) = γ·logReach + (H − γ)·bend.
type extrapolation struct {
	logReach float64 // ln r
	bend     float64 // 2(1 − 1/r) if the bias is corrected, and otherwise 0
}

func newExtrapolation(c Config) extrapolation {
	r := float64(c.KAlpha) / (float64(c.Size) * c.P)
	x := extrapolation{logReach: math.Log(r)}
	// Inside the sample 1/r has no bound, and the bend would swamp the tail.
	if c.CorrectBias && c.Alpha == 0 && r > 1 {
		x.bend = 2 * (1 - 1/r)
	}
	return x
}

// reach is the value at risk as a multiple of u_α, given γ and Hill's index 1/H.
func (x extrapolation) reach(gamma, hill float64) float64 {
	return math.Exp(gamma*x.logReach + (1/hill-gamma)*x.bend)
}

// A pareto is what follows from the fit of the tail of X alone.
type pareto struct {
	alpha, hill float64
	beyond      float64 // the mean beyond a level, as a multiple of it
	reach       float64 // the value at risk, as a multiple of u_α
	cte, mes    relativeError
}

// paretoAt keeps its last result, as most ticks that change an estimate leave α
// as it was.
func (f *formulas) paretoAt(alpha, hill float64) *pareto {
	if math.IsNaN(hill) { // α may still be known
		hill = alpha
	}
	p := &f.pareto
	if alpha != p.alpha || hill != p.hill {
		gamma := 1 / alpha
		p.alpha, p.hill, p.beyond = alpha, hill, meanBeyond(alpha)
		p.reach = f.reach(gamma, hill)
		p.cte, p.mes = f.intervals.relativeErrors(gamma, 1/hill)
	}
	return p
}

// meanBeyond is a Pareto tail's mean beyond a level, as a multiple of the level.
func meanBeyond(alpha float64) float64 {
	if alpha <= 1 {
		return math.NaN()
	}
	return alpha / (alpha - 1)
}
