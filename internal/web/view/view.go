// Package view holds what the dashboard and the reports have in common: the
// style sheet, the blocks that a page is made of, and the way a pair is shown.
package view

import (
	_ "embed" // for the style sheet and the blocks
	"html/template"

	"cotail/internal/web/chart"
)

// Style is the style sheet.
//
//go:embed style.css
var Style string

//go:embed blocks.html
var blocks string

// Templates returns a new set that defines "section", "banners", "tiles", "table" and "cell".
func Templates() *template.Template { return template.Must(template.New("blocks").Parse(blocks)) }

// A Section is a part of a page. What is set is shown, in this order.
type Section struct {
	ID, Title string
	Lead      string
	Tiles     []Tile
	Warnings  []string
	Charts    []chart.Chart
	Tables    []Table
}

// A Tone colours a state. Its words must say the same.
type Tone string

// The tones.
const (
	Calm    Tone = "calm"
	Caution Tone = "caution"
	Alarm   Tone = "alarm"
	Severe  Tone = "alarm severe"
	Muted   Tone = "muted"
)

// A Tile shows one figure large.
type Tile struct {
	Label, Value, Detail string
	Tone                 Tone
	Meter                *float64 // from 0 to 1
}

// A Table has a cell in each row for each column.
type Table struct {
	Title   string
	Columns []Column
	Rows    [][]Cell
	Note    string
	Empty   string // stands in for no rows
	Folded  bool   // shows only the title until it is opened
	Cards   bool   // on a phone each row is a card, where it would scroll sideways
}

// A Column is the head of a table's column.
type Column struct {
	Name    string
	Numeric bool
	Wide    bool   // holds a name or a sentence, and takes a card's whole width
	Link    string // sorts by it
	Sorted  string // "ascending" or "descending", if the rows are in its order
}

// Class returns the CSS classes of the column's cells.
func (c Column) Class() string {
	switch {
	case c.Numeric:
		return "numeric"
	case c.Wide:
		return "prose"
	}
	return "brief"
}

// A Cell is text, which may be a link, a button or a badge, with smaller text below it.
type Cell struct {
	Text, Detail string
	Notes        []string // further lines below Detail
	Link         string
	Post         string // makes Text a button that posts to this address
	Badge        Tone
	Meter        *float64 // from 0 to 1
	Drawing      template.HTML
}

// Columns returns a column of text followed by numeric ones.
func Columns(first string, numeric ...string) []Column {
	columns := []Column{{Name: first}}
	for _, name := range numeric {
		columns = append(columns, Column{Name: name, Numeric: true})
	}
	return columns
}

// Add appends a row of plain text.
func (t *Table) Add(texts ...string) {
	row := make([]Cell, len(texts))
	for i, text := range texts {
		row[i].Text = text
	}
	t.Rows = append(t.Rows, row)
}
