package chart

import (
	"fmt"
	"html"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"
)

// An Ink is a class of the style sheet, which gives it a colour for light pages
// and one for dark.
type Ink string

// The inks. Their colours are Okabe and Ito's, which colour-blind readers can
// tell apart.
const (
	Blue   Ink = "blue"
	Orange Ink = "orange"
	Green  Ink = "green"
	Red    Ink = "red" // for alerts and breaches alone
	Grey   Ink = "grey"
	Silver Ink = "silver"

	gridInk Ink = "grid"
)

// RGBA lets an Ink pass through gonum/plot as a colour.
func (Ink) RGBA() (r, g, b, a uint32) { return color.Black.RGBA() }

func (i Ink) pale() Ink { return i + " pale" }

// svg is the canvas. gonum's own writes styles inline, which the content
// security policy forbids, and takes several times the bytes.
type svg struct {
	recorder.Canvas // absorbs transforms and images, which no mark uses

	height float64
	ink    Ink
	width  vg.Length
	dashed bool

	out  []byte
	open string // the attributes of the path element that out ends in, if any
}

func (s *svg) SetColor(c color.Color)                      { s.ink, _ = c.(Ink) }
func (s *svg) SetLineWidth(w vg.Length)                    { s.width = w }
func (s *svg) SetLineDash(dashes []vg.Length, _ vg.Length) { s.dashed = len(dashes) > 0 }
func (s *svg) Fill(p vg.Path)                              { s.path(`class="fill `+string(s.ink)+`"`, p) }

func (s *svg) Stroke(p vg.Path) {
	if s.width <= 0 {
		return
	}
	class := "stroke "
	if s.dashed {
		class = "stroke dashed "
	}
	s.path(fmt.Sprintf(`class="%s%s" stroke-width="%g"`, class, s.ink, s.width), p)
}

// path adds p to the last element if it looks the same. Steps are relative, and
// in whole tenths of a pixel so that their errors do not add up.
func (s *svg) path(attributes string, p vg.Path) {
	if attributes != s.open {
		s.out = append(s.close(), "<path "+attributes+` d="`...)
		s.open = attributes
	}
	var x, y float64
	for _, step := range p {
		toX, toY := math.Round(10*float64(step.Pos.X)), math.Round(10*(s.height-float64(step.Pos.Y)))
		switch step.Type {
		case vg.MoveComp:
			s.out = appendStep(s.out, 'M', toX, toY)
		case vg.LineComp:
			s.out = appendStep(s.out, 'l', toX-x, toY-y)
		case vg.ArcComp: // always a whole circle, begun at its right
			s.out = fmt.Appendf(s.out, "a%[1]g %[1]g 0 1 0 0 .01", step.Radius)
		case vg.CloseComp:
			s.out = append(s.out, 'z')
		}
		x, y = toX, toY
	}
}

func appendStep(b []byte, command byte, x, y float64) []byte {
	b = strconv.AppendFloat(append(b, command), x/10, 'f', -1, 64)
	if !math.Signbit(y) {
		b = append(b, ' ')
	}
	return strconv.AppendFloat(b, y/10, 'f', -1, 64)
}

// close ends the open path, and returns the drawing so far.
func (s *svg) close() []byte {
	if s.open != "" {
		s.out, s.open = append(s.out, `"/>`...), ""
	}
	return s.out
}

// labels measures text as gonum does, but leaves its alignment to the browser,
// whose font may be another.
type labels struct {
	text.Plain
	canvas *svg
}

var labelFont = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 13} // a little over the style sheet's, for wide fonts

func (l labels) Draw(_ vg.Canvas, label string, style text.Style, at vg.Point) {
	s := l.canvas
	x, y := float64(at.X), s.height-float64(at.Y)
	anchor := "middle"
	if style.XAlign == text.XRight {
		anchor = "end"
	}
	place := fmt.Sprintf(`x="%.0f" y="%.0f"`, x, y-2-float64(style.YAlign)*float64(labelFont.Size+4))
	if style.Rotation != 0 {
		place = fmt.Sprintf(`transform="translate(%.0f %.0f)rotate(-90)"`, x, y)
	}
	s.out = fmt.Appendf(s.close(), `<text %s text-anchor="%s">%s</text>`, place, anchor, html.EscapeString(label))
}
