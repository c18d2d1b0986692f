package analysis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// A Suggestion is a k and a k_α chosen from the data. Each is 0 if its rule
// finds none. Both rules make one pass over a finite list, so they always end.
type Suggestion struct{ K, KAlpha int }

func suggest(p *prepared) (Suggestion, error) {
	x, y := p.series[0], p.series[1]
	kAlpha, err := closestPareto(p)
	return Suggestion{K: plateau(empiricalPath(x, y), min(positives(x), positives(y))), KAlpha: kAlpha}, err
}

func positives(values []float64) int {
	n := 0
	for _, v := range values {
		if v > 0 {
			n++
		}
	}
	return n
}

// empiricalPath returns, at index k−1, the share of the k largest X whose Y is
// among the k largest too.
func empiricalPath(x, y []float64) []float64 {
	path, rankY := make([]float64, len(x)), ranks(y)
	for i, rankX := range ranks(x) {
		path[max(rankX, rankY[i])]++
	}
	joint := 0.0
	for i, entering := range path {
		joint += entering
		path[i] = joint / float64(i+1)
	}
	return path
}

// ranks gives the largest value 0. Of equal values the later ranks first.
func ranks(values []float64) []int {
	order, rank := make([]int, len(values)), make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(values[j], values[i]), j-i) })
	for r, i := range order {
		rank[i] = r
	}
	return rank
}

// plateau is the rule of Frahm, Junker and Schmidt (2005). It smooths the path by
// a moving mean of 2b+1 points, b = n/200, and looks for the first run of
// m = √(n−2b) points whose distances from the first add up to at most twice the
// standard deviation of the smoothed path. It returns the k in the middle of that
// run, or 0 if there is none below limit.
func plateau(path []float64, limit int) int {
	b := max(len(path)/200, 1)
	smooth, sum := make([]float64, 0, len(path)), 0.0
	for i, v := range path {
		sum += v
		if i >= 2*b {
			smooth = append(smooth, sum/float64(2*b+1))
			sum -= path[i-2*b]
		}
	}
	m, tolerance := int(math.Sqrt(float64(len(smooth)))), 2*stat.StdDev(smooth, nil)
	for start := 0; start+m <= len(smooth); start++ {
		k := start + m/2 + b + 1
		if k >= limit {
			break
		}
		distance := 0.0
		for _, v := range smooth[start+1 : start+m] {
			distance += math.Abs(v - smooth[start])
		}
		if distance <= tolerance {
			return k
		}
	}
	return 0
}

// closestPareto is the rule of Danielsson, Ergun, de Haan and de Vries (2016),
// with the mean absolute deviation as its distance. It returns the k_α whose
// Pareto tail lies closest to the largest 15% of X: the one with the least
//
//	Σⱼ |X₍ⱼ₊₁₎ − X₍ₖ₎·(k/j)^(1/α)|,
//
// where X₍ⱼ₎ is the j-th largest. That takes quadratic time, so in a long history
// it tries only 200 evenly spaced values.
func closestPareto(p *prepared) (int, error) {
	const candidates = 200
	x := slices.Sorted(slices.Values(p.series[0]))
	slices.Reverse(x)
	top := len(x) * 15 / 100
	logs := make([]float64, top)
	for j := range logs {
		logs[j] = math.Log(float64(j))
	}
	best, least, step := 0, math.Inf(1), max((top+candidates-1)/candidates, 1)
	for k := max(step, 2); k < top; k += step {
		e, err := hill(p.sample, k)
		if err != nil {
			return 0, err
		}
		distance := 0.0 // turns NaN where there is no α
		for j := 1; j < top; j++ {
			distance += math.Abs(x[j] - x[k-1]*math.Exp((logs[k]-logs[j])/e.Alpha))
		}
		if distance < least {
			best, least = k, distance
		}
	}
	return best, nil
}
