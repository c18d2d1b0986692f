package chart

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"
)

// A readoutTable is what readout.js shows under the pointer.
type readoutTable struct {
	Names   []string  `json:"names"`
	Heights []float64 `json:"heights,omitempty"` // in a heat map, the pixel of each name's row
	Rows    [][]any   `json:"rows"`
}

func (t readoutTable) String() string {
	text, _ := json.Marshal(t) // holds only strings and finite numbers
	return string(text)
}

// readout returns JSON with the names of a time chart's lines, and for every few
// pixels a row: the pixel, the time, and each line's value. The lines must have
// their points at the same times.
func (c Chart) readout(p *plot.Plot, area draw.Canvas) string {
	var lines []Line
	var table readoutTable
	for _, m := range slices.Backward(c.Marks) {
		if bars, ok := m.(Bars); ok {
			m = Line{Name: bars.Name, Points: bars.Points}
		}
		if l, ok := m.(Line); ok {
			lines, table.Names = append(lines, l), append(table.Names, l.Name)
		}
	}
	if len(lines) == 0 {
		return "null"
	}
	x, _ := p.Transforms(&area)
	// From the latest, so that it is among the rows.
	last := math.Inf(1)
	for _, point := range slices.Backward(lines[0].Points) {
		pixel := math.Round(float64(x(point.X)))
		if last-pixel < 2*columnWidth {
			continue
		}
		last = pixel
		row := []any{pixel, stamp(point.X)}
		for _, l := range lines {
			i, found := slices.BinarySearchFunc(l.Points, point.X, func(p Point, x float64) int { return cmp.Compare(p.X, x) })
			if found && l.Points[i].drawable() {
				row = append(row, c.Y.formatInFull(l.Points[i].Y, (p.Y.Max-p.Y.Min)/200))
			} else {
				row = append(row, "–")
			}
		}
		table.Rows = append(table.Rows, row)
	}
	return table.String()
}

func stamp(seconds float64) string {
	t := timeAt(seconds)
	if t.Equal(t.Truncate(day)) {
		return t.Format("2 Jan 2006")
	}
	return t.Format("2 Jan 2006 15:04:05")
}
