package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"cotail/estimators"
	"cotail/internal/format/nullable"
)

// A Quantity is what is estimated, under its name in messages.
type Quantity string

// The quantities.
const (
	TDC Quantity = "tdc"
	CTE Quantity = "cte"
	MES Quantity = "mes"
)

// An Estimator is a way to estimate a Quantity.
type Estimator string

// The estimators. All but the first are quasi-spectral.
const (
	Empirical      Estimator = "empirical"
	KnownAlpha     Estimator = "known_alpha"
	HillAlpha      Estimator = "hill_alpha"
	CorrectedAlpha Estimator = "corrected_alpha" // Hill's, less its bias
)

// A Design is one estimator at one setting.
type Design struct {
	Quantity  Quantity           `json:"quantity"`
	Estimator Estimator          `json:"estimator"`
	Margins   estimators.Margins `json:"margins"`
	K         int                `json:"k"`
	KAlpha    int                `json:"k_alpha,omitzero"` // 0 where Hill's estimator has no part
}

// A Cell is how one Design fared over all runs.
type Cell struct {
	Design
	Truth float64 `json:"truth"`

	Mean    nullable.Float `json:"mean"`
	SD      nullable.Float `json:"sd"`
	RMSE    nullable.Float `json:"rmse"`
	Missing int            `json:"missing"` // runs that gave no estimate, as they put α at 1 or under
	// WorstShare is the part of the variance that the one farthest run makes up.
	// With more runs it goes to 0 if the estimator has a finite variance.
	WorstShare nullable.Float `json:"worst_share"`

	// The shares of runs whose 95% interval held Mean and Truth. Empirical
	// estimators have no interval, and so NaN.
	CoversMean  nullable.Float `json:"covers_mean"`
	CoversTruth nullable.Float `json:"covers_truth"`

	Draws []float64 `json:"-"` // the estimates, in rising order
}

// A draw is one run's estimate and its interval. An end that is NaN is open.
type draw struct{ value, lo, hi float64 }

func (d Design) read(e *estimators.Estimate) draw {
	switch {
	case d.Quantity == TDC && d.Estimator == Empirical:
		return draw{value: e.TDCEmpirical}
	case d.Quantity == TDC:
		return draw{e.TDC, e.TDCLo, e.TDCHi}
	case d.Quantity == CTE && d.Estimator == Empirical:
		return draw{value: e.CTEEmpirical}
	case d.Quantity == CTE:
		return draw{e.CTE, e.CTELo, e.CTEHi}
	default:
		return draw{e.MES, e.MESLo, e.MESHi}
	}
}

func newCell(d Design, truth float64, runs []draw) Cell {
	c := Cell{Design: d, Truth: truth}
	draws := slices.DeleteFunc(slices.Clone(runs), func(d draw) bool { return math.IsNaN(d.value) })
	c.Missing = len(runs) - len(draws)
	for _, d := range draws {
		c.Draws = append(c.Draws, d.value)
	}
	slices.Sort(c.Draws)

	mean, variance := stat.MeanVariance(c.Draws, nil)
	var squaredErrors, worst float64
	for _, v := range c.Draws {
		squaredErrors += (v - truth) * (v - truth)
		worst = max(worst, (v-mean)*(v-mean))
	}
	n := float64(len(draws))
	c.Mean, c.SD = nullable.Float(mean), nullable.Float(math.Sqrt(variance))
	c.RMSE, c.WorstShare = nullable.Float(math.Sqrt(squaredErrors/n)), nullable.Float(worst/(variance*(n-1)))

	c.CoversMean, c.CoversTruth = nullable.Float(math.NaN()), nullable.Float(math.NaN())
	if d.Estimator != Empirical {
		c.CoversMean, c.CoversTruth = coverage(draws, mean), coverage(draws, truth)
	}
	return c
}

func coverage(draws []draw, target float64) nullable.Float {
	missed := 0.0
	for _, d := range draws {
		if target < d.lo || target > d.hi {
			missed++
		}
	}
	return nullable.Float(1 - missed/float64(len(draws)))
}
