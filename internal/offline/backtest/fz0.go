package backtest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// FZ0 scores a value at risk and a shortfall, at the tail probability p, against the
// loss that followed. Only the true forecasts minimise its mean. It is the member of
// Fissler and Ziegel's family whose differences have no units, so calm and wild
// times count alike. It is NaN unless the shortfall is positive.
func FZ0(loss, valueAtRisk, shortfall, p float64) float64 {
	if shortfall <= 0 {
		return math.NaN()
	}
	return max(loss-valueAtRisk, 0)/(p*shortfall) + valueAtRisk/shortfall + math.Log(shortfall) - 1
}

func meanOfKnown(values []float64) float64 {
	var sum, count float64
	for _, v := range values {
		if !math.IsNaN(v) {
			sum += v
			count++
		}
	}
	return sum / count
}

// dieboldMariano returns the mean of a − b where both are known, and the p-value of
// its being 0. Neighbouring differences are alike, so the standard error comes from the
// means of batches of √n of them.
func dieboldMariano(a, b []float64) (mean, p float64) {
	gaps := make([]float64, 0, len(a))
	for i := range a {
		if gap := a[i] - b[i]; !math.IsNaN(gap) {
			gaps = append(gaps, gap)
		}
	}
	const fewest = 100
	if len(gaps) < fewest {
		return meanOfKnown(gaps), math.NaN()
	}
	size := int(math.Sqrt(float64(len(gaps))))
	var batches []float64
	for batch := range slices.Chunk(gaps[len(gaps)%size:], size) {
		batches = append(batches, stat.Mean(batch, nil))
	}
	mean = stat.Mean(gaps, nil)
	t := mean / stat.StdErr(stat.StdDev(batches, nil), float64(len(batches)))
	if math.IsNaN(t) { // the scores are the same throughout
		return mean, 1
	}
	return mean, 2 * distuv.StudentsT{Sigma: 1, Nu: float64(len(batches) - 1)}.Survival(math.Abs(t))
}
