// Package ticktest supplies awkward ticks and settings to the core's seeded
// property tests.
package ticktest

import (
	"math"
	"math/rand/v2"

	"cotail/window"
)

// A Feed returns the returns of a tick.
type Feed func(rng *rand.Rand, tick int) (x, y float64)

// Market is a Feed with heavy tails, whose dependence swings between positive
// and negative.
func Market(rng *rand.Rand, tick int) (x, y float64) {
	size := 0.01 / math.Sqrt(rng.ExpFloat64()+rng.ExpFloat64())
	rho, z := 0.9*math.Cos(float64(tick)/300), rng.NormFloat64()
	return size * z, size * (rho*z + math.Sqrt(1-rho*rho)*rng.NormFloat64())
}

// Feeds returns [Market] and its awkward relations, by name.
func Feeds() map[string]Feed {
	return map[string]Feed{
		"market": Market,
		"ties": func(rng *rand.Rand, tick int) (float64, float64) {
			x, y := Market(rng, tick)
			return math.Round(x*150) / 128, math.Round(y*150) / 128
		},
		"zeros": func(rng *rand.Rand, tick int) (float64, float64) {
			x, y := Market(rng, tick)
			return OneOf(rng, x, 0, 0, 1e-13), OneOf(rng, y, y, 0)
		},
		"outliers": func(rng *rand.Rand, tick int) (float64, float64) {
			x, y := Market(rng, tick)
			if rng.IntN(150) == 0 {
				return OneOf(rng, x, 1e10, -1e10), OneOf(rng, y, 1e10, -1e10)
			}
			return x, y
		},
		"lockstep": func(rng *rand.Rand, tick int) (float64, float64) {
			x, _ := Market(rng, tick)
			return x, 3 * x
		},
		"fading": func(rng *rand.Rand, tick int) (float64, float64) {
			// Unfiltered, the largest tick is always the one about to leave.
			size := math.Exp(-float64(tick%500) / 47.3)
			return -size, -size * (1 + rng.Float64())
		},
		"halts": func(rng *rand.Rand, tick int) (float64, float64) {
			if tick/100%3 == 2 {
				return 0, 0
			}
			return Market(rng, tick)
		},
	}
}

// RandomConfig returns a small window, whose k may be as low or high as allowed.
func RandomConfig(rng *rand.Rand) window.Config {
	n := OneOf(rng, 2, 7, 32, 64, 100, 150)
	k := func() int { return max(OneOf(rng, 1, n/10, n/10, n/4, n/2, n-1), 1) }
	tail := func() window.Tail { return OneOf(rng, window.Lower, window.Lower, window.Upper, window.Abs) }
	return window.Config{
		Size: n, K: k(), KAlpha: k(),
		Tails:  window.Tails{X: tail(), Y: tail()},
		Filter: OneOf(rng, window.EWMA, window.NoFilter),
	}
}

// OneOf returns one of the choices.
func OneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }
