package ticktest

import "math/rand/v2"

// History returns the first n ticks of a feed, one nanosecond apart. Its seed is
// fixed.
func History(n int, feed Feed) (times []int64, xs, ys []float64) {
	rng := rand.New(rand.NewPCG(1, 1))
	for tick := range n {
		x, y := feed(rng, tick)
		times, xs, ys = append(times, int64(tick)), append(xs, x), append(ys, y)
	}
	return times, xs, ys
}
