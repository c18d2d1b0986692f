package chart

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Bars rise from 0 to the points that are above it. Of those that share a column
// of pixels, the highest is drawn.
type Bars struct {
	Name   string
	Ink    Ink
	Points []Point // in the order of X
}

func (b Bars) key() key { return key{b.Name, "bars", b.Ink} }

func (b Bars) cover(e *extent) {
	for _, p := range b.Points {
		e.add(Point{p.X, math.Max(p.Y, 0)})
	}
}

func (b Bars) plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	room := float64(c.Max.X-c.Min.X) / float64(max(len(b.Points), 1))
	c.SetLineStyle(draw.LineStyle{Color: b.Ink, Width: vg.Length(min(max(math.Round(0.7*room), 1.4), 6))})
	for run := range runs(b.Points) {
		for column := range columns(run, c, p) {
			if top := column.high; top.Y > 0 {
				var bar vg.Path
				bar.Move(vg.Point{X: x(top.X), Y: y(0)})
				bar.Line(vg.Point{X: x(top.X), Y: y(top.Y)})
				c.Stroke(bar)
			}
		}
	}
}
