package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg/draw"

	"cotail/internal/format/humanize"
)

// A Unit says how an axis's values are written.
type Unit int

// The units.
const (
	Number  Unit = iota
	Percent      // 0.01 is 1%
	Time         // from [Seconds]; written in UTC
	Money        // 250k, 1.5M
)

// An Axis covers the data, and the values in Include.
type Axis struct {
	Label   string
	Unit    Unit
	Include []float64
	Names   []string // makes it an axis of categories, at 0, 1, 2…
}

// apply sets up one of gonum's axes, with at most about the given number of labels.
func (a Axis) apply(to *plot.Axis, data interval, most int, canvas *svg) {
	for _, v := range a.Include {
		data.add(v)
	}
	var ticks []plot.Tick
	switch {
	case a.Names != nil:
		data.min, data.max = -0.5, float64(len(a.Names))-0.5
		for i, name := range a.Names {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: name})
		}
	case a.Unit == Time:
		if data.max-data.min < 1e-3 {
			data.min, data.max = data.min-1, data.max+1
		}
		ticks = timeTicks(data.min, data.max, most)
	default:
		ticks = a.numberTicks(data.min, data.max, most)
		// The ends are round too, unless that would leave much of the chart empty.
		lo, hi, step := ticks[0].Value, ticks[len(ticks)-1].Value, ticks[1].Value-ticks[0].Value
		wasteful := func(empty float64) bool { return len(ticks) > 4 && empty > 0.6*step && empty < step }
		if wasteful(data.min - lo) {
			lo, ticks = data.min-0.15*step, ticks[1:]
		}
		if wasteful(hi - data.max) {
			hi, ticks = data.max+0.15*step, ticks[:len(ticks)-1]
		}
		data.min, data.max = lo, hi
	}
	handler := labels{text.Plain{Fonts: font.DefaultCache}, canvas}
	to.Min, to.Max, to.Padding = data.min, data.max, 0
	to.LineStyle = draw.LineStyle{Color: Grey, Width: 1}
	to.Label.Text, to.Label.Padding = a.Label, 6
	to.Label.TextStyle.Font, to.Label.TextStyle.Handler = labelFont, handler
	to.Tick.Label.Font, to.Tick.Label.Handler = labelFont, handler
	to.Tick.LineStyle, to.Tick.Length, to.Tick.Marker = to.LineStyle, 4, plot.ConstantTicks(ticks)
}

// numberTicks returns round values that enclose lo and hi.
func (a Axis) numberTicks(lo, hi float64, most int) []plot.Tick {
	if magnitude := max(math.Abs(lo), math.Abs(hi)); magnitude < 1e-100 {
		lo, hi = -0.01, 0.01
	} else if hi-lo < magnitude*1e-6 {
		lo, hi = lo-magnitude/10, hi+magnitude/10
	}
	rough := (hi - lo) / float64(most)
	step := math.Pow10(int(math.Floor(math.Log10(rough))))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough*0.999 {
			step *= factor
			break
		}
	}
	var ticks []plot.Tick
	for i := math.Floor(lo/step + 1e-9); i <= math.Ceil(hi/step-1e-9); i++ {
		v := i * step
		ticks = append(ticks, plot.Tick{Value: v, Label: a.format(v, step)})
	}
	return ticks
}

// format writes v with the decimals that steps of the given size need.
func (a Axis) format(v, step float64) string {
	if a.Unit == Money {
		return shortMoney(v)
	}
	suffix := ""
	if a.Unit == Percent {
		v, step, suffix = 100*v, 100*step, "%"
	}
	decimals := max(0, int(math.Ceil(-math.Log10(step)-1e-9)))
	if decimals > 6 || math.Abs(v) >= 1e7 {
		return strconv.FormatFloat(v, 'g', 4, 64) + suffix
	}
	return strconv.FormatFloat(v, 'f', decimals, 64) + suffix
}

// formatInFull is format for a value that is read on its own.
func (a Axis) formatInFull(v, step float64) string {
	if a.Unit == Money {
		return humanize.Money(v)
	}
	return a.format(v, step)
}

// shortMoney writes a round amount.
func shortMoney(amount float64) string {
	suffixes := []string{"", "k", "M", "bn", "tn"}
	for math.Abs(amount) >= 1000 && len(suffixes) > 1 {
		amount, suffixes = amount/1000, suffixes[1:]
	}
	return strconv.FormatFloat(amount, 'g', 6, 64) + suffixes[0]
}
