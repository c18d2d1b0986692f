package estimators

import (
	"errors"
	"math"

	"cotail/window"
)

const (
	recentRate  = 0.03
	longRate    = 0.002
	recentShare = 0.7
	// gapVariance, over k, is the square of a gap between the tail's beta and that of
	// all ticks which is as likely to be chance as not.
	gapVariance = 1.5
	// recentExceedances is how many exceedances give a mean Θ as noisy as the recent beta.
	recentExceedances = 50
)

// Moments are moving means of the products of filtered returns, from which a
// [Tracker] with the adaptive filter forecasts the MES. The zero value lets the
// Tracker compute them from its window.
type Moments struct {
	Count        int        // of ticks, up to 500
	Recent, Long [3]float64 // of XX, XY and YY
}

func (m *Moments) add(p window.Point) {
	const floor = 1e-30 // keeps the means of a halted series out of the subnormal numbers, which are slow
	recent, long := recentRate, longRate
	if m.Count < 1/longRate {
		m.Count++
		long = 1 / float64(m.Count)
		recent = max(recent, long)
	}
	x, y := capped(p.X), capped(p.Y)
	xx, xy, yy := x*x+floor, x*y+floor*floor, y*y+floor
	moveTowards(&m.Recent, recent, xx, xy, yy)
	moveTowards(&m.Long, long, xx, xy, yy)
}

func moveTowards(means *[3]float64, rate, xx, xy, yy float64) {
	means[0] += rate * (xx - means[0])
	means[1] += rate * (xy - means[1])
	means[2] += rate * (yy - means[2])
}

func (m *Moments) restore(saved Moments, w *window.Window) error {
	if saved == (Moments{}) {
		for p := range w.Points() {
			m.add(p)
		}
		return nil
	}
	if saved.Count < 1 || !possibleMoments(saved.Recent) || !possibleMoments(saved.Long) {
		return errors.New("the tracker's state has impossible moments")
	}
	*m = saved
	return nil
}

func possibleMoments(m [3]float64) bool {
	const least, most = 1e-40, 1e6
	return min(m[0], m[2]) >= least && max(m[0], math.Abs(m[1]), m[2]) <= most
}

// tailBeta forecasts Y over X on the next tick, given that X is extreme.
//
// Mostly it is the recent beta, which follows a hedge that has failed within some
// thirty ticks. That takes the ratio of the two series' sizes from the long run, since
// the filter has already seen to changes in those. A beta of all ticks would miss
// series that fall together more than they rise together, so the gap to the window's
// ratio in the tail is added, as far as it stands out from the noise of k exceedances.
func (m *Moments) tailBeta(tailRatio, k float64) float64 {
	long := m.Long[1] / m.Long[0]
	recent := m.Recent[1] * math.Sqrt(m.Long[2]/(m.Long[0]*m.Recent[0]*m.Recent[2]))
	gap := tailRatio - long
	return long + recentShare*(recent-long) + gap*gap*gap*k/(gap*gap*k+gapVariance)
}
