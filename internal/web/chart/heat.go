package chart

import (
	"encoding/json"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	shades    = 10 // the style sheet has a class for each
	rowHeight = 19 // pixels
)

// A Heat is a heat map of values between 0 and 1. It needs a chart whose Y has
// a name for each row, the first of which is at the bottom.
type Heat struct {
	Name  string      // of the values
	Edges []float64   // of the columns, in the order of X: one more than there are columns
	Rows  [][]float64 // a value for each column; NaN is left blank
}

func (h Heat) key() key { return key{} }

func (h Heat) cover(e *extent) {
	for i, row := range h.Rows {
		if slices.ContainsFunc(row, drawable) {
			e.add(Point{h.Edges[0], float64(i)}, Point{h.Edges[len(h.Edges)-1], float64(i)})
		}
	}
}

// scale returns the values at the two ends of the shades. They are round, and
// far enough apart that noise does not look like a change.
func (h Heat) scale() (lo, hi float64) {
	const narrowest = 0.5
	var values interval
	for _, row := range h.Rows {
		for _, v := range row {
			values.add(v)
		}
	}
	lo = min(math.Floor(10*values.min)/10, 1-narrowest)
	return lo, max(math.Ceil(10*values.max)/10, lo+narrowest)
}

func shadeInk(shade int) Ink { return Ink(fmt.Sprintf("shade%d", shade)) }

// plot joins neighbours of one shade, and draws shade by shade, which keeps the SVG small.
func (h Heat) plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	lo, hi := h.scale()
	shadeOf := func(v float64) int {
		if !drawable(v) {
			return -1
		}
		return min(max(int(shades*(v-lo)/(hi-lo)), 0), shades-1)
	}
	var cells [shades]vg.Path
	for i, row := range h.Rows {
		bottom, top := y(float64(i)-0.5)+1, y(float64(i)+0.5)-1
		for start, end := 0, 0; start < len(row); start = end {
			shade := shadeOf(row[start])
			for end < len(row) && shadeOf(row[end]) == shade {
				end++
			}
			if shade >= 0 {
				cells[shade] = append(cells[shade], rectangle(x(h.Edges[start]), bottom, x(h.Edges[end]), top)...)
			}
		}
	}
	for shade, path := range cells {
		if path != nil {
			c.SetColor("cells " + shadeInk(shade))
			c.Fill(path)
		}
	}
}

func rectangle(left, bottom, right, top vg.Length) vg.Path {
	return vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: right, Y: top}}.Path()
}

func (h Heat) writeScale(b *strings.Builder) {
	lo, hi := h.scale()
	fmt.Fprintf(b, `<li class="scale">%s: %.1f`, html.EscapeString(h.Name), lo)
	for shade := range shades {
		fmt.Fprintf(b, `<i class="%s"></i>`, shadeInk(shade))
	}
	fmt.Fprintf(b, "%.1f</li>", hi)
}

// readout is like that of lines, and also gives the pixel of each name's row.
func (h Heat) readout(names []string, p *plot.Plot, area draw.Canvas, height float64) string {
	x, y := p.Transforms(&area)
	table := readoutTable{}
	for i, name := range names {
		name, _, _ = strings.Cut(name, LabelGap)
		table.Names = append(table.Names, name)
		table.Heights = append(table.Heights, math.Round(height-float64(y(float64(i)))))
	}
	for column, end := range h.Edges[1:] {
		row := []any{math.Round(float64(x((h.Edges[column] + end) / 2))), stamp(end)}
		for _, values := range h.Rows {
			if v := values[column]; drawable(v) {
				row = append(row, json.Number(fmt.Sprintf("%.2f", v)))
			} else {
				row = append(row, "–")
			}
		}
		table.Rows = append(table.Rows, row)
	}
	return table.String()
}

// LabelGap sets a row's name apart from a figure after it. SVG would collapse plain spaces.
const LabelGap = "\u00a0\u00a0"

// heat returns the chart's heat map, if it has one.
func (c Chart) heat() (Heat, bool) {
	for _, m := range c.Marks {
		if h, ok := m.(Heat); ok {
			return h, true
		}
	}
	return Heat{}, false
}
