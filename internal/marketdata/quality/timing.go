package quality

import "math"

const (
	// blockRows is how many returns share one scale. Volatility changes little within so many.
	blockRows = 128
	// clipScales limits a return, in mean absolute returns, so that no few days decide a correlation.
	clipScales = 2.5
	// distantRows is how many returns the search for a lag beyond one row looks at.
	distantRows = 1024

	// A correlation counts if it is at least minCorrelation, and minScore standard errors from 0.
	minCorrelation = 0.15
	minScore       = 4
	// The best of many lags or stretches must meet these instead.
	minSearchedCorrelation = 0.3
	minSearchedScore       = 6
	// minLaggedShare is the least share of the correlation in one row that a smaller, lagged one must have.
	minLaggedShare = 0.25
	// opposedCorrelation is where Y counts as rising when X falls. A volatility
	// index has about -0.75 with its market, and long bonds about -0.3 with stocks.
	opposedCorrelation = -0.5
)

// Timing says whether two aligned series move in the same row.
type Timing struct {
	// Lag is how many rows after X that Y moves, in whole or in part. It is
	// negative if Y moves first, and 0 if they are in step or unrelated.
	Lag int
	// Same is the correlation within a row, and Lagged that at Lag.
	Same, Lagged float64
	// From and To bound the rows that the figures are of: all, unless the series
	// are out of step for only a stretch. To is exclusive.
	From, To int
	// InStep says that they plainly move together, and in the same row only.
	InStep bool
	// Opposed says that Y rises when X falls.
	Opposed bool
}

// CheckTiming compares the dependence of two aligned series of returns at lags
// -1, 0 and +1. If it finds none, it tries the distant lags, in both directions.
func CheckTiming(x, y []float64, distant ...int) Timing {
	blocks := make([]lagSums, 0, len(x)/blockRows+1)
	for start := 0; start < len(x); start += blockRows {
		end := min(start+blockRows, len(x))
		blocks = append(blocks, sumBlock(x[start:end], y[start:end]))
	}
	all := total(blocks)
	t, found := findStretch(blocks, all)
	if found {
		t.To = min(t.To, len(x))
		return t
	}

	t = Timing{Same: all.correlation(0), To: len(x)}
	lag := 1
	if math.Abs(all.correlation(-1)) > math.Abs(all.correlation(1)) {
		lag = -1
	}
	switch {
	case all.lags(lag):
		t.Lag, t.Lagged = lag, all.correlation(lag)
	case all.counts(0):
		t.InStep = math.Abs(all.correlation(lag)) < minLaggedShare*math.Abs(t.Same)
	default:
		t.Lag, t.Lagged = searchLags(x, y, distant)
	}
	t.Opposed = t.Same <= opposedCorrelation && all.counts(0) || t.Lagged <= opposedCorrelation
	return t
}

// products adds up the products of two series, and their squares.
type products struct{ sum, squares float64 }

func productsOf(a, b []float64) (p products) {
	b = b[:len(a)]
	for i := range a {
		product := a[i] * b[i]
		p.sum += product
		p.squares += product * product
	}
	return p
}

// score is the sum in standard errors. It allows for series that are volatile at the same times.
func (p products) score() float64 {
	if p.squares == 0 {
		return 0
	}
	return math.Abs(p.sum) / math.Sqrt(p.squares)
}

// lagSums holds what the correlations at lags -1, 0 and +1 are made of.
type lagSums struct {
	xx, yy float64
	xy     [3]products // by lag + 1
}

func sumBlock(x, y []float64) lagSums {
	var bufferX, bufferY [blockRows]float64
	n := len(x)
	a, b := bufferX[:n], bufferY[:n]
	return lagSums{
		xx: standardize(a, x),
		yy: standardize(b, y),
		xy: [3]products{productsOf(a[1:], b), productsOf(a, b), productsOf(a[:n-1], b[1:])},
	}
}

// standardize scales, clips and centres returns, and gives the sum of their squares.
func standardize(out, returns []float64) (squares float64) {
	var size, mean float64
	for _, r := range returns {
		size += math.Abs(r)
	}
	scale := float64(len(returns)) / size
	if scale == 0 || math.IsInf(scale, 0) {
		return 0
	}
	for i, r := range returns {
		v := r * scale
		if math.Abs(v) > clipScales {
			v = math.Copysign(clipScales, v)
		}
		out[i] = v
		mean += v
	}
	mean /= float64(len(returns))
	for i := range out {
		out[i] -= mean
		squares += out[i] * out[i]
	}
	return squares
}

func total(parts ...[]lagSums) (all lagSums) {
	for _, blocks := range parts {
		for _, b := range blocks {
			all.xx += b.xx
			all.yy += b.yy
			for i, p := range b.xy {
				all.xy[i].sum += p.sum
				all.xy[i].squares += p.squares
			}
		}
	}
	return all
}

func (s lagSums) correlation(lag int) float64 {
	if s.xx*s.yy == 0 {
		return 0
	}
	return s.xy[lag+1].sum / math.Sqrt(s.xx*s.yy)
}

func (s lagSums) counts(lag int) bool {
	return math.Abs(s.correlation(lag)) >= minCorrelation && s.xy[lag+1].score() >= minScore
}

// lags reports whether much of the dependence lies at a lag. Series that drift
// slowly are correlated at the opposite lag too. Prices that bounce between bid
// and ask are correlated at a lag with the other sign than within a row.
func (s lagSums) lags(lag int) bool {
	same, lagged := s.correlation(0), s.correlation(lag)
	oneSided := s.correlation(-lag)/lagged < 0.5
	sizeable := math.Abs(lagged) > 3*math.Abs(same) || lagged/same >= minLaggedShare
	return s.counts(lag) && oneSided && sizeable
}

// findStretch looks for blocks that are a row out of step among others that are in step.
func findStretch(blocks []lagSums, all lagSums) (Timing, bool) {
	for _, lag := range []int{1, -1} {
		sign := math.Copysign(1, all.correlation(0)+all.correlation(lag))
		from, to := bestRun(len(blocks), func(i int) float64 {
			return sign * (blocks[i].xy[lag+1].sum - blocks[i].xy[1].sum)
		})
		inside, outside := total(blocks[from:to]), total(blocks[:from], blocks[to:])
		same, lagged := inside.correlation(0), inside.correlation(lag)
		outOfStep := sign*lagged >= max(minSearchedCorrelation, 2*math.Abs(same)) && inside.xy[lag+1].score() >= minSearchedScore
		if outOfStep && outside.counts(0) && !outside.lags(lag) {
			return Timing{Lag: lag, Same: same, Lagged: lagged, From: from * blockRows, To: to * blockRows}, true
		}
	}
	return Timing{}, false
}

// bestRun returns the run of indexes below n whose values have the largest sum (Kadane's algorithm).
func bestRun(n int, value func(int) float64) (from, to int) {
	start, sum, best := 0, 0.0, 0.0
	for i := range n {
		if sum <= 0 {
			start, sum = i, 0
		}
		sum += value(i)
		if sum > best {
			from, to, best = start, i+1, sum
		}
	}
	return from, to
}

// searchLags returns the lag with the strongest correlation in the latest rows, or 0 if none stands out.
func searchLags(x, y []float64, lags []int) (best int, correlation float64) {
	n := min(len(x), distantRows)
	a, b := make([]float64, n), make([]float64, n)
	norm := math.Sqrt(standardize(a, x[len(x)-n:]) * standardize(b, y[len(y)-n:]))
	try := func(lag int, p products) {
		r := p.sum / norm
		if p.score() >= minSearchedScore && math.Abs(r) > max(minSearchedCorrelation, math.Abs(correlation)) {
			best, correlation = lag, r
		}
	}
	for _, lag := range lags {
		if lag < n {
			try(lag, productsOf(a[:n-lag], b[lag:]))
			try(-lag, productsOf(a[lag:], b))
		}
	}
	return best, correlation
}
