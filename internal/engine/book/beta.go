package book

const (
	recentRate = 0.03
	longRate   = 0.002
	// largestWeight is that of a move of six scales, so that no one tick makes a beta.
	largestWeight = 36
)

// A movingBeta compares a recent and a long-run beta of one series on another.
// A mean over a window's exceedances takes most of the window to show that a hedge
// has failed. The gap between the two betas shows it within some thirty ticks.
//
// A beta is the mean ratio of the two series, each tick weighed by the square of the
// second in units of its volatility.
type movingBeta struct {
	Recent weightedMean `json:"recent"`
	Long   weightedMean `json:"long"`
	Noise  float64      `json:"noise"` // the long-run mean of (weight × residual)²
}

type weightedMean struct {
	Sum    float64 `json:"sum"`
	Weight float64 `json:"weight"`
}

func (m *weightedMean) add(value, weight, rate float64) {
	m.Weight += rate * (weight - m.Weight)
	m.Sum += rate * (weight*value - m.Sum)
}

func (m *weightedMean) mean() float64 {
	if m.Weight == 0 {
		return 0
	}
	return m.Sum / m.Weight
}

// add takes the returns y and x of a tick, on which x was z times its volatility.
func (m *movingBeta) add(y, x, z float64) {
	if z == 0 || x == 0 {
		return
	}
	ratio, weight := y/x, z*z
	if weight > largestWeight {
		weight = largestWeight
	}
	m.Recent.add(ratio, weight, recentRate)
	m.Long.add(ratio, weight, longRate)
	residual := weight * (ratio - m.Long.mean())
	m.Noise += longRate * (residual*residual - m.Noise)
}

// gap is the recent beta less the long-run one.
func (m *movingBeta) gap() float64 { return m.Recent.mean() - m.Long.mean() }

// variance is that of the gap while nothing changes.
func (m *movingBeta) variance() float64 {
	return recentRate / 2 * m.Noise / (m.Long.Weight * m.Long.Weight)
}

// credibility is how much of some gaps to believe, from 0 to 1, given the sum of
// their squares and of their variances. It is James and Stein's shrinkage.
func credibility(squares, variances float64) float64 {
	if share := 1 - variances/squares; share > 0 {
		return share
	}
	return 0 // also for NaN
}
