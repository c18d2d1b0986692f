package web

import (
	"fmt"

	"gonum.org/v1/gonum/stat/distuv"

	"cotail/internal/engine"
	"cotail/internal/format/humanize"
	"cotail/internal/web/view"
)

// unlikely is the chance under which a count of breaches is not put down to luck. It
// is small because a page is looked at again and again.
const unlikely = 0.005

// breachTile sets the breaches of a pair's value at risk against those expected.
func breachTile(b engine.Breaches) view.Tile {
	t := view.Tile{Label: "Breaches of the VaR", Value: humanize.Count(b.Count), Detail: "no forecast has met its tick yet"}
	if b.Forecasts == 0 {
		return t
	}
	t.Detail = fmt.Sprintf("%s expected in %s", humanize.Fixed(b.Expected, 1), humanize.Counted(b.Forecasts, "tick"))
	count := distuv.Binomial{N: float64(b.Forecasts), P: b.Expected / float64(b.Forecasts)}
	switch {
	case count.Survival(float64(b.Count-1)) < unlikely:
		t.Tone, t.Detail = view.Caution, t.Detail+"; too many for chance, so the VaR has been too low"
	case count.CDF(float64(b.Count)) < unlikely:
		t.Detail += "; too few for chance, so the VaR has been too high"
	}
	return t
}
