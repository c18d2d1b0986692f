package chart

import (
	"fmt"
	"html/template"

	"gonum.org/v1/plot/vg"
)

// Spark returns a line the size of a word, for a table's cell. Its height stands
// for at least leastRange, so that noise does not look like a change.
func Spark(values []float64, leastRange float64) template.HTML {
	const width, height, margin = 96, 24, 2
	var data interval
	for _, v := range values {
		data.add(v)
	}
	middle, span := (data.min+data.max)/2, max(data.max-data.min, leastRange)
	var line vg.Path
	for i, v := range values {
		if !drawable(v) {
			continue
		}
		at := vg.Point{
			X: vg.Length(margin + (width-2*margin)*float64(i)/float64(len(values)-1)),
			Y: vg.Length(height/2 + (height-2*margin)*(v-middle)/span),
		}
		if line == nil {
			line.Move(at)
		} else {
			line.Line(at)
		}
	}
	if len(line) < 2 {
		return ""
	}
	canvas := svg{height: height, ink: Blue, width: 1.4}
	canvas.Stroke(line)
	return template.HTML(fmt.Sprintf(`<svg class="spark" viewBox="0 0 %d %d" role="img" aria-label="between %.2f and %.2f">%s</svg>`,
		width, height, data.min, data.max, canvas.close()))
}
