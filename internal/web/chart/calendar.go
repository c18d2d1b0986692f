package chart

import (
	"math"
	"time"

	"gonum.org/v1/plot"
)

const (
	day   = 24 * time.Hour
	month = 730.5 * 3600 // seconds, on average
)

// The steps between the labels of a time axis.
var (
	clockSteps = []time.Duration{
		time.Millisecond, 10 * time.Millisecond, 50 * time.Millisecond, 200 * time.Millisecond,
		time.Second, 2 * time.Second, 5 * time.Second, 15 * time.Second, 30 * time.Second,
		time.Minute, 2 * time.Minute, 5 * time.Minute, 15 * time.Minute, 30 * time.Minute,
		time.Hour, 2 * time.Hour, 3 * time.Hour, 6 * time.Hour, 12 * time.Hour, day, 2 * day, 4 * day, 7 * day, 14 * day,
	}
	monthSteps = []int{1, 2, 3, 6, 12, 24, 36, 60, 120, 240, 600, 1200, 2400, 6000, 12000, 60000}
)

func timeAt(seconds float64) time.Time {
	whole, fraction := math.Modf(seconds)
	return time.Unix(int64(whole), int64(fraction*1e9)).UTC().Round(time.Microsecond)
}

// timeTicks returns round times between lo and hi.
func timeTicks(lo, hi float64, most int) []plot.Tick {
	rough := (hi - lo) / float64(most)
	for _, step := range clockSteps {
		if step.Seconds() >= rough {
			return clockTicks(lo, hi, step)
		}
	}
	for _, step := range monthSteps {
		if float64(step)*month >= rough {
			return monthTicks(lo, hi, step)
		}
	}
	return nil
}

// clockTicks names the day where it changes, and on days alone also the first year.
func clockTicks(lo, hi float64, step time.Duration) []plot.Tick {
	var ticks []plot.Tick
	var last time.Time
	for t := timeAt(lo).Truncate(step); Seconds(t) <= hi; t = t.Add(step) {
		if Seconds(t) < lo {
			continue
		}
		layout := "15:04"
		switch {
		case step >= day && t.Year() != last.Year():
			layout = "2 Jan 2006"
		case step >= day:
			layout = "2 Jan"
		case step < time.Second:
			layout = "15:04:05.000"
		case step < time.Minute:
			layout = "15:04:05"
		case !t.Truncate(day).Equal(last.Truncate(day)):
			layout = "2 Jan 15:04"
		}
		ticks, last = append(ticks, plot.Tick{Value: Seconds(t), Label: t.Format(layout)}), t
	}
	return ticks
}

func monthTicks(lo, hi float64, step int) []plot.Tick {
	layout := "Jan 2006"
	if step >= 12 {
		layout = "2006"
	}
	var ticks []plot.Tick
	for months := timeAt(lo).Year() * 12 / step * step; ; months += step {
		t := time.Date(0, time.Month(months+1), 1, 0, 0, 0, 0, time.UTC)
		if Seconds(t) > hi {
			return ticks
		}
		if Seconds(t) >= lo {
			ticks = append(ticks, plot.Tick{Value: Seconds(t), Label: t.Format(layout)})
		}
	}
}
