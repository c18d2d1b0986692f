// Package chart draws figures for web pages. gonum/plot lays them out; they come
// out as inline SVG that takes its colours from the page's style sheet.
package chart

import (
	"fmt"
	"html"
	"html/template"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Point is a place in the units of the axes. A Y that is NaN is a gap.
type Point struct{ X, Y float64 }

func (p Point) drawable() bool { return drawable(p.X) && drawable(p.Y) }

// drawable also refuses finite values whose differences could overflow.
func drawable(v float64) bool { return math.Abs(v) < 1e150 }

// Seconds returns a time's place on an axis whose unit is [Time].
func Seconds(t time.Time) float64 { return float64(t.Unix()) + float64(t.Nanosecond())/1e9 }

// A Chart is one figure, with its caption and legend.
type Chart struct {
	Title string
	Note  string // how to read it
	Empty string // what to say when there is nothing to draw
	X, Y  Axis
	Marks []Mark // from back to front

	Half      bool // takes half the width of a wide page
	TwoThirds bool // likewise
	Alone     bool // has no chart beside it even on a tablet, and so needs a drawing for that
	Readout   bool // carries its lines' values, for a script to show under the pointer
}

// A size is in CSS pixels.
type size struct {
	class         string
	width, height float64
}

const desktopClass = "wide"

var (
	fullSize      = size{desktopClass, 1120, 290}
	halfSize      = size{desktopClass, 536, 300}
	twoThirdsSize = size{desktopClass, 700, 330}
	tabletSize    = size{"medium", 760, 270}
	phoneSize     = size{"narrow", 340, 240}
)

// HTML returns the figure. It holds several drawings, of which the style sheet
// shows one: shrunk to a phone, the wide one's labels could not be read.
func (c Chart) HTML() template.HTML {
	class, desktop := "chart", fullSize
	if c.Half {
		class, desktop = "chart half", halfSize
	} else if c.TwoThirds {
		desktop = twoThirdsSize
	}
	if c.Alone {
		class += " alone"
	}
	var b strings.Builder
	fmt.Fprintf(&b, `<figure class="%s"><figcaption><h3>%s</h3><p>%s</p></figcaption>`,
		class, html.EscapeString(c.Title), html.EscapeString(c.Note))
	var data extent
	for _, m := range c.Marks {
		m.cover(&data)
	}
	if data.points == 0 {
		fmt.Fprintf(&b, `<p class="empty">%s</p>`, html.EscapeString(c.Empty))
	} else {
		c.draw(&b, data, desktop)
		if c.Alone {
			c.draw(&b, data, tabletSize)
		}
		c.draw(&b, data, phoneSize)
		c.writeLegend(&b)
	}
	b.WriteString("</figure>")
	return template.HTML(b.String())
}

func (c Chart) draw(b *strings.Builder, data extent, s size) {
	heat, isHeat := c.heat()
	dataWidth := s.width
	if isHeat {
		dataWidth -= 100 // for the rows' names
		s.height = float64(rowHeight*len(heat.Rows) + 40)
	}
	canvas := &svg{height: s.height}
	p := plot.New()
	p.BackgroundColor = nil
	c.X.apply(&p.X, data.x, int(dataWidth/85), canvas)
	c.Y.apply(&p.Y, data.y, int(s.height/45), canvas)
	p.Y.Width, p.Y.Tick.Length, p.Y.Padding = 0, 0, 4
	headroom := vg.Length(6)
	if isHeat {
		headroom += stripHeight + flagHeight
	} else {
		p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: gridInk, Width: 1}})
	}
	for _, m := range c.Marks {
		p.Add(plottable{m})
	}
	area := draw.Crop(draw.NewCanvas(canvas, vg.Length(s.width), vg.Length(s.height)), 2, -6, 2, -headroom)
	p.Draw(area)

	fmt.Fprintf(b, `<svg class="%s" viewBox="0 0 %g %g" role="img" aria-label="%s"`,
		s.class, s.width, s.height, html.EscapeString(c.Title))
	switch {
	case !c.Readout || s.class != desktopClass:
	case isHeat:
		fmt.Fprintf(b, ` data-readout="%s"`, html.EscapeString(heat.readout(c.Y.Names, p, p.DataCanvas(area), s.height)))
	default:
		fmt.Fprintf(b, ` data-readout="%s"`, html.EscapeString(c.readout(p, p.DataCanvas(area))))
	}
	fmt.Fprintf(b, ">%s</svg>", canvas.close())
}

// plottable makes a Mark a plot.Plotter.
type plottable struct{ Mark }

func (m plottable) Plot(c draw.Canvas, p *plot.Plot) { m.plot(c, p) }

// A key is an entry of the legend.
type key struct {
	name, shape string
	ink         Ink
}

func (c Chart) writeLegend(b *strings.Builder) {
	var keys []key
	for _, m := range slices.Backward(c.Marks) {
		if k := m.key(); k.name != "" && !slices.Contains(keys, k) {
			keys = append(keys, k)
		}
	}
	b.WriteString(`<ul class="legend">`)
	if heat, ok := c.heat(); ok {
		heat.writeScale(b)
	}
	for _, k := range keys {
		fmt.Fprintf(b, `<li><i class="%s %s"></i>%s</li>`, k.shape, k.ink, html.EscapeString(k.name))
	}
	b.WriteString("</ul>")
}

// An extent is the rectangle that the data covers.
type extent struct {
	x, y   interval
	points int
}

func (e *extent) add(points ...Point) {
	for _, p := range points {
		e.x.add(p.X) // also of a gap, so that a line that stops early is seen to
		if p.drawable() {
			e.y.add(p.Y)
			e.points++
		}
	}
}

type interval struct {
	min, max float64
	set      bool
}

func (i *interval) add(v float64) {
	switch {
	case !drawable(v):
	case i.set:
		i.min, i.max = min(i.min, v), max(i.max, v)
	default:
		*i = interval{v, v, true}
	}
}
