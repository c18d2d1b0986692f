package pooled

import "math"

// Limits are the sums of scores at which a [CUSUM] fires.
type Limits struct{ All, Falls float64 }

// LimitsFor returns the limits that give a false alarm once in so many ticks.
func LimitsFor(every float64, _ int) Limits {
	return Limits{All: math.Log(2 + every/15), Falls: math.Log(2 + every/41)}
}
