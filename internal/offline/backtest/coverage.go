package backtest

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"cotail/internal/format/nullable"
)

// kupiec is the statistic of Kupiec's (1995) proportion of failures test: twice
// the log likelihood gained by the observed rate of breaches over p.
func kupiec(forecasts, breaches int, p float64) float64 {
	if forecasts == 0 {
		return math.NaN()
	}
	quiet := forecasts - breaches
	return 2 * (bestLikelihood(quiet, breaches) - float64(quiet)*math.Log1p(-p) - float64(breaches)*math.Log(p))
}

// christoffersen is the statistic of Christoffersen's (1998) independence test:
// twice the log likelihood gained by one rate after a breach and another after a
// quiet tick. It is NaN unless ticks of both kinds have a successor.
func christoffersen(steps [2][2]int) float64 {
	afterQuiet, afterBreach := steps[0], steps[1]
	if afterQuiet == [2]int{} || afterBreach == [2]int{} {
		return math.NaN()
	}
	return 2 * (bestLikelihood(afterQuiet[0], afterQuiet[1]) + bestLikelihood(afterBreach[0], afterBreach[1]) -
		bestLikelihood(afterQuiet[0]+afterBreach[0], afterQuiet[1]+afterBreach[1]))
}

// bestLikelihood is the log likelihood of two counts at their own rates.
func bestLikelihood(a, b int) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	n := float64(a + b)
	return float64(a)*math.Log(float64(a)/n) + float64(b)*math.Log(float64(b)/n)
}

func pValue(statistic, degrees float64) nullable.Float {
	if math.IsNaN(statistic) {
		return nullable.Float(statistic)
	}
	return nullable.Float(distuv.ChiSquared{K: degrees}.Survival(max(statistic, 0)))
}

// binomialP is the two-sided p-value of so many breaches: twice the smaller tail.
func binomialP(forecasts, breaches int, p float64) float64 {
	breached, quiet := distuv.Binomial{N: float64(forecasts), P: p}, distuv.Binomial{N: float64(forecasts), P: 1 - p}
	return min(2*breached.CDF(float64(breaches)), 2*quiet.CDF(float64(forecasts-breaches)), 1)
}

// normalP is the two-sided p-value of a standard normal statistic.
func normalP(z float64) float64 { return math.Erfc(math.Abs(z) / math.Sqrt2) }

const (
	hitLags    = 4
	regressors = hitLags + 2
)

// dynamicQuantile is the test of Engle and Manganelli (2004). A tick's hit is
// 1{breach} − p, which nothing known before the tick should predict. Regress it on a
// constant, the value at risk and the last four hits. The explained sum of squares,
// over p(1 − p), is then chi-squared.
type dynamicQuantile struct {
	seen    int
	lagged  [hitLags]float64
	squares [regressors * regressors]float64 // X′X, above the diagonal
	moments [regressors]float64              // X′hit
}

func (d *dynamicQuantile) add(hit, valueAtRisk float64) {
	if d.seen >= hitLags {
		row := [regressors]float64{1, valueAtRisk}
		copy(row[2:], d.lagged[:])
		for i := range regressors {
			d.moments[i] += row[i] * hit
			for j := i; j < regressors; j++ {
				d.squares[i*regressors+j] += row[i] * row[j]
			}
		}
	}
	d.seen++
	copy(d.lagged[1:], d.lagged[:])
	d.lagged[0] = hit
}

// pValue leaves out regressors that others explain, as a constant does the hits when
// there is no breach.
func (d *dynamicQuantile) pValue(p float64) nullable.Float {
	unknown := nullable.Float(math.NaN())
	if d.seen <= hitLags+regressors {
		return unknown
	}
	// Each regressor is scaled to length 1, so that the units of the returns do not matter.
	length := func(i int) float64 { return max(math.Sqrt(d.squares[i*regressors+i]), 1e-100) }
	squares, moments := mat.NewSymDense(regressors, nil), mat.NewVecDense(regressors, nil)
	for i := range regressors {
		moments.SetVec(i, d.moments[i]/length(i))
		for j := i; j < regressors; j++ {
			squares.SetSym(i, j, d.squares[i*regressors+j]/(length(i)*length(j)))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(squares, true) {
		return unknown
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	var explained, rank float64
	for i, value := range eigen.Values(nil) {
		if value > 1e-9 {
			along := mat.Dot(vectors.ColView(i), moments)
			explained += along * along / value
			rank++
		}
	}
	return pValue(explained/(p*(1-p)), rank)
}
