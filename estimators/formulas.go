package estimators

import (
	"math"

	"gonum.org/v1/gonum/stat/combin"

	"cotail/window"
)

const (
	tieWidth      = 1e-9 // values this close, relative to their size, are tied
	outlierFactor = 25
	significance  = 0.05
)

// A tail is what the formulas need to know of one series.
type tail struct {
	window.Margin
	// Σ ln(X/u_α) over the k_α largest, and the sum of its squares. They are set
	// only if u_α > 0, and the second only to correct bias.
	logExcess, squaredLogExcess float64
}

// tied reports whether the exceedances are all one value.
func (t tail) tied(k int) bool {
	floor := t.Smallest
	if k == 1 {
		floor = t.Threshold
	}
	return t.Largest <= floor*(1+tieWidth)
}

// A summary is what the formulas need to know of a sample. The power means are
// not part of it, because they depend on the α that is estimated from it.
type summary struct {
	x, y             tail
	meanRatio        float64 // of Θ, over the exceedances
	meanSquaredRatio float64
	meanY            float64
	joint            int // exceedances with Y > u_Y
	jointRaw         int // exceedances with Y > u_X; only with raw margins
}

// powerMeans are means over the exceedances, where z = clamp(cΘ, 0, 1)^α.
type powerMeans struct {
	z, zSquared, zLogZ float64
	capped             float64 // the share with z = 1
}

// formulas turns a summary into an Estimate. It holds what depends on the
// settings alone.
type formulas struct {
	Config
	extrapolation
	fewestJoint int     // joint exceedances that rule out independence
	widestGap   float64 // greatest ratio of two Hill estimates that chance explains
	intervals   intervals
	pareto      pareto
}

func newFormulas(c Config) formulas {
	x := newExtrapolation(c)
	return formulas{
		Config:        c,
		extrapolation: x,
		fewestJoint:   fewestJoint(c.Size, c.K),
		widestGap:     math.Exp(2 * math.Sqrt(2/float64(c.KAlpha))),
		intervals:     newIntervals(c, x),
	}
}

// fewestJoint returns the smallest overlap of two independent choices of k out
// of n whose hypergeometric upper tail is at most the significance level.
func fewestJoint(n, k int) int {
	choose := func(n, k int) float64 { return combin.LogGeneralizedBinomial(float64(n), float64(k)) }
	all, atLeast := choose(n, k), 0.0
	mean := float64(k) * float64(k) / float64(n)
	negligible := int(mean + 10*math.Sqrt(mean) + 30) // the tail from here on is under 1e-15
	for j := min(k, negligible); j >= max(2*k-n, 0); j-- {
		atLeast += math.Exp(choose(k, j) + choose(n-k, k-j) - all)
		if atLeast > significance {
			return j + 1
		}
	}
	return 0
}

// usable returns the value, or NaN if it or its tail is degenerate. The NaN then
// spreads to exactly the figures that need it.
func (f *formulas) usable(t *tail, threshold float64) float64 {
	if threshold <= 0 || t.tied(f.K) {
		return math.NaN()
	}
	return threshold
}

// level is the value above which a series with the tail t is as extreme as X is
// above ux. The factor c that brings the series to the scale of X is ux/level.
func (f *formulas) level(ux float64, t *tail) float64 {
	if f.Margins == Raw {
		return ux
	}
	return f.usable(t, t.Threshold)
}

// estimate fills in e. It calls powers at most once, with a finite α and c > 0.
func (f *formulas) estimate(e *Estimate, s *summary, powers func(alpha, c float64) powerMeans) {
	nan, k := math.NaN(), float64(f.K)
	ux, uy := f.usable(&s.x, s.x.Threshold), f.usable(&s.y, s.y.Threshold)
	hillX, hillY := f.hill(&s.x), f.hill(&s.y)
	*e = Estimate{
		N: f.Size, K: f.K, P: f.P,
		UX: s.x.Threshold, UY: s.y.Threshold,
		Alpha: hillX, AlphaY: hillY,
		TDC: nan, TDCLo: nan, TDCHi: nan, TDCEmpirical: nan,
		CTE: nan, CTELo: nan, CTEHi: nan, MESLo: nan, MESHi: nan,
	}
	if f.CorrectBias {
		e.Alpha, e.AlphaY = f.corrected(&s.x, hillX), f.corrected(&s.y, hillY)
	}
	if f.Alpha > 0 {
		e.Alpha = f.Alpha
	}
	e.AlphaSE = e.Alpha * f.intervals.alphaError

	c, joint := ux/f.level(ux, &s.y), s.joint
	if f.Margins == Raw {
		joint = s.jointRaw
	}
	if c > 0 {
		e.TDCEmpirical = float64(joint) / k
		if e.Alpha > 0 {
			m := powers(e.Alpha, c)
			e.TDC = min(max(m.z, 0), 1)
			e.TDCLo, e.TDCHi = f.intervals.tdc(e.TDC, m, e.Alpha/hillX, e.Alpha/hillY)
		}
	}

	p := f.paretoAt(e.Alpha, hillX)
	e.VaRX = bounded(f.usable(&s.x, s.x.HillThreshold) * p.reach)
	e.ESX = p.beyond * e.VaRX
	if ux > 0 {
		e.CTE = p.beyond * s.meanRatio
		e.CTELo, e.CTEHi = f.intervals.product(p.beyond, p.cte, s)
		e.MESLo, e.MESHi = f.intervals.product(e.ESX, p.mes, s)
	}
	e.CTEEmpirical = s.meanY / ux
	e.MES = e.CTE * e.VaRX
	e.MESEmpirical = e.CTEEmpirical * e.VaRX

	if math.IsNaN(ux + uy + e.Alpha + e.AlphaY + e.VaRX) {
		e.Flags |= DegenerateTail
	}
	if e.Alpha <= 1 {
		e.Flags |= InfiniteMean
	}
	if ux > 0 && uy > 0 && s.joint < f.fewestJoint {
		e.Flags |= WeakDependence
	}
	if hillX > hillY*f.widestGap || hillY > hillX*f.widestGap {
		e.Flags |= UnequalTails
	}
	if s.x.Largest > outlierFactor*ux || s.y.Largest > outlierFactor*uy {
		e.Flags |= Outlier
	}
}

// bounded discards a figure so large that others made from it could overflow.
// It takes an α near zero to get there.
func bounded(v float64) float64 {
	if math.Abs(v) > 1e100 {
		return math.NaN()
	}
	return v
}

// ratio is Θ = Y/X. An exceedance has X ≤ 0 only in a degenerate tail, where no
// figure reads the ratio; it just has to be a number.
func ratio(p window.Point) float64 {
	if p.X <= 0 {
		return 0
	}
	return p.Y / p.X
}
