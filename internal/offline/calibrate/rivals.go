package calibrate

import (
	"math"

	"cotail/window"
)

// A rival compares the latest ticks of the window with the rest of it.
const (
	delayWindow  = 1000
	recentTicks  = 125
	earlierTicks = delayWindow - recentTicks
)

// moments are sums over filtered ticks.
type moments struct{ x, y, xx, yy, xy, exceedances, joint float64 }

func (m *moments) add(o *moments, sign float64) {
	m.x, m.y = m.x+sign*o.x, m.y+sign*o.y
	m.xx, m.yy, m.xy = m.xx+sign*o.xx, m.yy+sign*o.yy, m.xy+sign*o.xy
	m.exceedances, m.joint = m.exceedances+sign*o.exceedances, m.joint+sign*o.joint
}

// fisher is Fisher's z of the correlation of n ticks, whose noise depends little
// on the correlation itself.
func (m *moments) fisher(n float64) float64 {
	return math.Atanh((n*m.xy - m.x*m.y) / math.Sqrt((n*m.xx-m.x*m.x)*(n*m.yy-m.y*m.y)))
}

// rivals are the usual ways to watch dependence: a rolling correlation and a
// rolling empirical TDC. They get the same filtered returns as the detector.
type rivals struct {
	window          *window.Window
	ring            [delayWindow]moments
	ticks           int
	recent, earlier moments
}

// push returns each rival's statistic, which is 0 until it has a window of ticks
// that were judged against thresholds.
func (r *rivals) push(x, y float64) (correlation, tdc float64, err error) {
	if r.window.Full() {
		p, _ := r.window.Standardize(x, y)
		m := moments{x: p.X, y: p.Y, xx: p.X * p.X, yy: p.Y * p.Y, xy: p.X * p.Y}
		if ux, uy := r.window.Margins(); p.X > ux.Threshold {
			m.exceedances = 1
			if p.Y > uy.Threshold {
				m.joint = 1
			}
		}
		oldest, aged := &r.ring[r.ticks%delayWindow], &r.ring[(r.ticks+earlierTicks)%delayWindow]
		r.earlier.add(oldest, -1)
		r.earlier.add(aged, +1)
		r.recent.add(aged, -1)
		r.recent.add(&m, +1)
		*oldest = m
		r.ticks++
	}
	if _, err := r.window.Push(x, y); err != nil || r.ticks < delayWindow {
		return 0, 0, err
	}
	// The recent exceedances are few and vary in number, so their share of joint
	// ones is measured in standard errors.
	before := (r.earlier.joint + 0.5) / (r.earlier.exceedances + 1)
	tdc = (r.recent.joint - before*r.recent.exceedances) / math.Sqrt(before*(1-before)*max(r.recent.exceedances, 1))
	return r.recent.fisher(recentTicks) - r.earlier.fisher(earlierTicks), tdc, nil
}

// An alarm fires when a rival's statistic reaches a limit, and like the detector
// resolves when it is back at 0.
type alarm struct {
	limit  float64
	firing bool
}

func (a *alarm) step(statistic float64) (fired bool) {
	fired = !a.firing && statistic >= a.limit
	a.firing = fired || a.firing && statistic > 0
	return fired
}

// tune returns the limit at which the statistics raise so many alarms.
func tune(statistics []float32, alarms int) float64 {
	low, high := 0.0, 16.0
	for range 20 {
		a, fired := alarm{limit: (low + high) / 2}, 0
		for _, s := range statistics {
			if a.step(float64(s)) {
				fired++
			}
		}
		if fired > alarms {
			low = a.limit
		} else {
			high = a.limit
		}
	}
	return high
}
