package marketdata

import (
	"runtime"
	"sync"

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/returns"
)

// returnsAt gives a return for each of the times, which the series must have.
// For prices and levels the first is 0.
func (s *Series) returnsAt(times []int64, every int64) []float64 {
	whole := len(times) == len(s.Times)
	switch {
	case s.Kind == pricefile.Returns && whole:
		return s.Values
	case s.Kind == pricefile.Returns && every > cell.Day:
		return s.sumsUpTo(times, every)
	case s.Kind == pricefile.Returns:
		return s.valuesAt(times)
	case !whole:
		return s.changesOf(s.valuesAt(times))
	}
	return s.changes()
}

// changesOf gives the change to each of some prices or levels of the series. The first is 0.
func (s *Series) changesOf(values []float64) []float64 {
	if s.Kind == pricefile.Levels {
		return differences(values)
	}
	return logReturns(values)
}

func differences(levels []float64) []float64 {
	changes := make([]float64, len(levels))
	for i := 1; i < len(levels); i++ {
		changes[i] = levels[i] - levels[i-1]
	}
	return changes
}

func (s *Series) valuesAt(times []int64) []float64 {
	values, row := make([]float64, len(times)), 0
	for i, t := range times {
		for s.Times[row] < t {
			row++
		}
		values[i] = s.Values[row]
	}
	return values
}

// sumsUpTo adds up the returns from one time to the next. The first sum begins
// with its interval.
func (s *Series) sumsUpTo(times []int64, every int64) []float64 {
	sums, row := make([]float64, len(times)), 0
	for i, t := range times {
		for ; row < len(s.Times) && s.Times[row] <= t; row++ {
			if i > 0 || s.Times[row] >= returns.Start(t, every) {
				sums[i] += s.Values[row]
			}
		}
	}
	return sums
}

// logReturns shares a long series among the cores, as its logarithms take as
// long as reading it did.
func logReturns(prices []float64) []float64 {
	const leastShare = 1 << 14
	logs := make([]float64, len(prices))
	share := max(len(prices)/runtime.GOMAXPROCS(0)+1, leastShare)
	var workers sync.WaitGroup
	for start := 1; start < len(prices); start += share {
		end := min(start+share, len(prices))
		workers.Go(func() { returns.Logs(logs[start:end], prices[start-1:end]) })
	}
	workers.Wait()
	return logs
}
