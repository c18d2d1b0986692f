package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Mark is something drawn on a chart. One with a Name is in the legend.
type Mark interface {
	cover(*extent)
	plot(draw.Canvas, *plot.Plot)
	key() key
}

// Clip returns a Mark that does not widen the axes, and is cut off at their ends.
func Clip(m Mark) Mark { return clipped{m} }

type clipped struct{ Mark }

func (clipped) cover(*extent) {}

// dashes only has to be there: the style sheet sets the pattern.
var dashes = []vg.Length{1}

// A Line joins points in the order of X. Of those that share a column of pixels
// it draws the lowest and the highest.
type Line struct {
	Name         string
	Ink          Ink
	Thin, Dashed bool
	Points       []Point
}

func (l Line) cover(e *extent) { e.add(l.Points...) }

func (l Line) key() key {
	switch {
	case l.Dashed:
		return key{l.Name, "line dashed", l.Ink}
	case l.Thin:
		return key{l.Name, "line thin", l.Ink}
	}
	return key{l.Name, "line", l.Ink}
}

func (l Line) plot(c draw.Canvas, p *plot.Plot) {
	style := draw.LineStyle{Color: l.Ink, Width: 1.8}
	if l.Thin {
		style.Width = 1.1
	}
	if l.Dashed {
		style.Dashes = dashes
	}
	for run := range runs(l.Points) {
		if len(run) == 1 {
			Dots{Ink: l.Ink, Points: run}.plot(c, p)
			continue
		}
		var line plotter.XYs
		for column := range columns(run, c, p) {
			first, second := column.inOrder()
			if line = append(line, plotter.XY(first)); second != first {
				line = append(line, plotter.XY(second))
			}
		}
		(&plotter.Line{XYs: line, LineStyle: style}).Plot(c, p)
	}
}

// A Band shades what lies between two lines that have their gaps in common.
type Band struct {
	Name   string
	Ink    Ink
	Lo, Hi []Point
}

// Add extends the band to x, with a gap if either end is missing.
func (b *Band) Add(x, lo, hi float64) {
	if !drawable(lo) || !drawable(hi) {
		lo, hi = math.NaN(), math.NaN()
	}
	b.Lo, b.Hi = append(b.Lo, Point{x, lo}), append(b.Hi, Point{x, hi})
}

func (b Band) cover(e *extent) { e.add(b.Lo...); e.add(b.Hi...) }
func (b Band) key() key        { return key{b.Name, "area", b.Ink} }

func (b Band) plot(c draw.Canvas, p *plot.Plot) {
	los, his := slices.Collect(runs(b.Lo)), slices.Collect(runs(b.Hi))
	for i := range min(len(los), len(his)) {
		var outline plotter.XYs
		for column := range columns(los[i], c, p) {
			outline = append(outline, plotter.XY(column.low))
		}
		slices.Reverse(outline)
		for column := range columns(his[i], c, p) {
			outline = append(outline, plotter.XY(column.high))
		}
		(&plotter.Polygon{XYs: []plotter.XYs{outline}, Color: b.Ink.pale()}).Plot(c, p)
	}
}

// Dots are points on their own. Of those that would hide each other, one is drawn.
type Dots struct {
	Name          string
	Ink           Ink
	Hollow, Small bool
	Points        []Point
}

func (d Dots) cover(e *extent) { e.add(d.Points...) }

func (d Dots) key() key {
	if d.Hollow {
		return key{d.Name, "dot hollow", d.Ink}
	}
	return key{d.Name, "dot", d.Ink}
}

func (d Dots) plot(c draw.Canvas, p *plot.Plot) {
	radius := vg.Length(2.6)
	if d.Small {
		radius = 1.5
	}
	x, y := p.Transforms(&c)
	taken := map[[2]int]bool{}
	c.SetLineStyle(draw.LineStyle{Color: d.Ink, Width: 1.2})
	for _, point := range d.Points {
		if !point.drawable() {
			continue
		}
		at := vg.Point{X: x(point.X), Y: y(point.Y)}
		cell := [2]int{int(at.X / 2.5), int(at.Y / 2.5)}
		if taken[cell] {
			continue
		}
		taken[cell] = true
		var circle vg.Path
		circle.Move(at.Add(vg.Point{X: radius}))
		circle.Arc(at, radius, 0, 2*math.Pi)
		if d.Hollow {
			c.Stroke(circle)
		} else {
			c.Fill(circle)
		}
	}
}

// A Level is a dashed line across the chart, at a value of Y or, if Upright, of X.
type Level struct {
	Name    string
	Ink     Ink
	Upright bool
	At      float64
}

func (l Level) key() key { return key{l.Name, "line dashed", l.Ink} }

func (l Level) cover(e *extent) {
	if l.Upright {
		e.x.add(l.At)
	} else {
		e.y.add(l.At)
	}
}

func (l Level) plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	style := draw.LineStyle{Color: l.Ink, Width: 1.1, Dashes: dashes}
	switch {
	case !drawable(l.At):
	case l.Upright:
		c.StrokeLine2(style, x(l.At), c.Min.Y, x(l.At), c.Max.Y)
	default:
		c.StrokeLine2(style, c.Min.X, y(l.At), c.Max.X, y(l.At))
	}
}

// A Span shades the chart between two values of X, and flags a third. It does
// not widen the axis, so To may be infinite.
type Span struct {
	Name           string
	Ink            Ink
	From, Flag, To float64
	Above          bool // a strip over a heat map, whose shades it would otherwise tint
}

// In pixels.
const stripHeight, flagHeight = 5, 7

func (Span) cover(*extent) {}

func (s Span) key() key {
	if s.Above {
		return key{s.Name, "line", s.Ink}
	}
	return key{s.Name, "area", s.Ink}
}

func (s Span) plot(c draw.Canvas, p *plot.Plot) {
	if visible := s.To >= p.X.Min && s.From <= p.X.Max; !visible {
		return
	}
	x, _ := p.Transforms(&c)
	left, right := x(max(s.From, p.X.Min)), x(min(s.To, p.X.Max))
	right = max(right, left+1)
	top := c.Max.Y
	if s.Above {
		c.SetColor(s.Ink)
		c.Fill(rectangle(left, top+2, right, top+stripHeight))
		top += stripHeight + flagHeight
	} else {
		c.SetColor(s.Ink.pale())
		c.Fill(rectangle(left, c.Min.Y, right, top))
	}
	if s.Flag >= p.X.Min && s.Flag <= p.X.Max {
		at := x(s.Flag)
		c.FillPolygon(s.Ink, []vg.Point{{X: at - 4, Y: top}, {X: at + 4, Y: top}, {X: at, Y: top - flagHeight}})
	}
}

// A Box is a box plot of one sample, at a value of X.
type Box struct {
	Name                      string
	Ink                       Ink
	At, Width                 float64 // in the units of X
	Low, Q1, Median, Q3, High float64
}

func (b Box) cover(e *extent) { e.add(Point{b.At, b.Low}, Point{b.At, b.High}) }
func (b Box) key() key        { return key{b.Name, "box", b.Ink} }

func (b Box) plot(c draw.Canvas, p *plot.Plot) {
	if !drawable(b.Low) || !drawable(b.High) {
		return
	}
	x, _ := p.Transforms(&c)
	style, width := draw.LineStyle{Color: b.Ink, Width: 1.2}, x(b.Width)-x(0)
	box := plotter.BoxPlot{
		Width: width, CapWidth: width / 2, FillColor: b.Ink.pale(),
		BoxStyle: style, WhiskerStyle: style, MedianStyle: draw.LineStyle{Color: b.Ink, Width: 2.2},
	}
	box.Location, box.Median, box.Quartile1, box.Quartile3 = b.At, b.Median, b.Q1, b.Q3
	box.AdjLow, box.AdjHigh = b.Low, b.High
	box.Plot(c, p)
}
