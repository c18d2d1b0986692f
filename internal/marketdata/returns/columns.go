package returns

import "slices"

// The functions here apply the package's rules to whole histories, which files
// hold in memory as columns. They give what Bars and Aligner give a step at a
// time, many times faster.

// BarRows returns the index of the last time in each interval. The times must be sorted.
func BarRows(times []int64, every int64) []int {
	var rows []int
	for next := 0; next < len(times); {
		end := Start(times[next], every) + every
		next++
		for next < len(times) && times[next] < end {
			next++
		}
		rows = append(rows, next-1)
	}
	return rows
}

// Common returns the times that two sorted columns both have. It may return a itself.
func Common(a, b []int64) []int64 {
	if slices.Equal(a, b) {
		return a
	}
	both := make([]int64, 0, min(len(a), len(b)))
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] < b[0]:
			a = a[1:]
		case a[0] > b[0]:
			b = b[1:]
		default:
			both = append(both, a[0])
			a, b = a[1:], b[1:]
		}
	}
	return both
}

// Logs sets out[i] to the log return from prices[i] to prices[i+1].
func Logs(out, prices []float64) {
	for i := range out {
		out[i] = Log(prices[i], prices[i+1])
	}
}
