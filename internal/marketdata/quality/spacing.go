package quality

import (
	"slices"
	"time"
)

const (
	hour = int64(time.Hour)
	day  = 24 * hour
)

// Step returns the length of the bars that sorted times label, or 0 if they are
// irregular, as those of trades are. Nights, weekends and missing bars do not count.
func Step(times []int64) int64 {
	const sampled = 1000
	var gaps []int64
	stride := 1 + len(times)/sampled
	for i := 1; i < len(times); i += stride {
		if times[i] > times[i-1] {
			gaps = append(gaps, times[i]-times[i-1])
		}
	}
	if len(gaps) == 0 {
		return 0
	}
	slices.Sort(gaps)
	// A session may end with a short bar, so the step is not simply the least gap.
	step := gaps[len(gaps)/3]
	first, _ := slices.BinarySearch(gaps, step)
	end, _ := slices.BinarySearch(gaps, step+1)
	if 3*(end-first) < len(gaps) || 4*first > len(gaps) {
		return 0
	}
	return step
}

// Gaps returns the rows that follow a far longer break than the market's nights,
// weekends and holidays, and a length that parts those breaks from the ordinary ones.
func Gaps(times []int64) (rows []int, limit int64) {
	const (
		fortnight   = 14 * day
		longWeekend = 4 * day
		leastLimit  = 20 * hour
		factor      = 4
	)
	var breaks []int64
	var covered int64
	for i := 1; i < len(times); i++ {
		gap := times[i] - times[i-1]
		covered += min(gap, longWeekend)
		if gap > leastLimit/factor {
			breaks = append(breaks, gap)
		}
	}
	if len(breaks) == 0 {
		return nil, 0
	}
	slices.Sort(breaks)

	// A break is ordinary if one as long comes about every fortnight.
	limit = leastLimit
	expected := max(1, int(covered/fortnight))
	if expected <= len(breaks) {
		limit = factor * min(breaks[len(breaks)-expected], 10*365*day)
	}
	if daily := 2*len(breaks) < len(times) || breaks[len(breaks)/2] <= longWeekend; daily {
		limit = min(limit, fortnight)
	}
	for i := 1; i < len(times) && limit < breaks[len(breaks)-1]; i++ {
		if times[i]-times[i-1] > limit {
			rows = append(rows, i)
		}
	}
	return rows, limit
}
