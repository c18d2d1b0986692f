package bookpage

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"cotail/internal/engine/book"
	"cotail/internal/format/humanize"
	"cotail/internal/web/chart"
	"cotail/internal/web/view"
)

// heatRows is how many members the heat map shows.
const heatRows = 30

const noHistory = "The chart begins with the book's next tick."

var timeAxis = chart.Axis{Unit: chart.Time}

func line(risks []risk, of func(risk) float64) []chart.Point {
	points := make([]chart.Point, len(risks))
	for i, r := range risks {
		points[i] = chart.Point{X: r.time, Y: of(r)}
	}
	return points
}

// spans returns a mark for each alert, or for each jump.
func (b Book) spans(jumpsOnly bool) []chart.Span {
	var spans []chart.Span
	for i := range b.Episodes {
		if e := &b.Episodes[i]; !jumpsOnly || e.When == book.WhenJump {
			span := e.Span()
			span.Name = "Alert, from its onset; ▼ fired"
			spans = append(spans, span)
		}
	}
	return spans
}

func (b Book) lossChart() chart.Chart {
	risks, length := b.History.risks.since(b.From)
	c := chart.Chart{
		Title: "Shortfall, and the losses that came", Empty: noHistory, Alone: true,
		Note: fmt.Sprintf("Each tick's loss against the forecasts made for it. About %s should breach the value at risk.", view.Chance(b.Latest.P)),
		X:    timeAxis, Y: chart.Axis{Unit: chart.Money, Include: []float64{0}},
	}
	if length > 1 {
		c.Note += fmt.Sprintf(" A point is the highest of %s ticks.", humanize.Count(length))
	}
	for _, span := range b.spans(false) {
		c.Marks = append(c.Marks, span)
	}
	c.Marks = append(c.Marks,
		chart.Bars{Name: "Loss", Ink: chart.Grey, Points: line(risks, func(r risk) float64 { return r.loss })},
		chart.Line{Name: "Value at risk", Ink: chart.Orange, Thin: true, Points: line(risks, func(r risk) float64 { return r.valueAtRisk })},
		chart.Line{Name: "Shortfall", Ink: chart.Blue, Points: line(risks, func(r risk) float64 { return r.es })},
		chart.Dots{Name: "Breach", Ink: chart.Red, Points: line(risks, func(r risk) float64 { return r.breach })},
	)
	return c
}

func (b Book) dependenceChart() chart.Chart {
	risks, _ := b.History.risks.since(b.From)
	c := chart.Chart{
		Title: "Mean tail dependence", Empty: noHistory, Alone: true,
		Note: "The mean over the members, each over the window that ends at the tick. It lags a change, which the detector sees sooner.",
		X:    timeAxis, Y: chart.Axis{Include: []float64{0, 0.3}},
	}
	for _, span := range b.spans(false) {
		c.Marks = append(c.Marks, span)
	}
	c.Marks = append(c.Marks, chart.Line{Name: "Mean TDC", Ink: chart.Blue, Points: line(risks, func(r risk) float64 { return r.tdc })})
	return c
}

func (b Book) heatMap() chart.Chart {
	e, drivers := b.Latest, b.drivers()
	c := chart.Chart{
		Title: "Tail dependence on " + e.X + ", by member", X: timeAxis, Empty: "No member has a full window yet.", Alone: true,
		Note: fmt.Sprintf("The chance of an extreme loss when %s has one, with its latest value. It is taken over %s, so it lags an alert.",
			e.X, humanize.Counted(e.N, "tick")),
	}
	members := shownMembers(e.Members, drivers)
	if len(drivers) > 0 {
		c.Note += " ● marks those that led the alert."
	}
	if len(members) < len(e.Members) {
		c.Note += fmt.Sprintf(" Shown are %d of %s members: the most dependent, after any that led an alert.", len(members), humanize.Count(len(e.Members)))
	}
	columns, _ := b.History.columns.since(b.From)
	if len(columns) < 2 {
		c.Empty = noHistory
		return c
	}

	// A column covers the time since the one before it.
	heat := chart.Heat{Name: "TDC"}
	for _, col := range columns {
		heat.Edges = append(heat.Edges, col.time)
	}
	addRow := func(name string, latest float64, of func(column) float64) {
		values := make([]float64, len(columns)-1)
		for i, col := range columns[1:] {
			values[i] = of(col)
		}
		heat.Rows = append(heat.Rows, values)
		c.Y.Names = append(c.Y.Names, name+chart.LabelGap+humanize.Fixed(latest, 2))
	}
	for _, m := range slices.Backward(members) {
		name := view.Shorten(m.Symbol)
		if drivers[m.Symbol] {
			name = "● " + name
		}
		row, ok := b.History.rows[m.Symbol]
		if !ok {
			row = math.MaxInt
		}
		addRow(name, float64(m.TDC), func(col column) float64 { return col.of(row) })
	}
	addRow("Mean of all", float64(e.TDC), func(col column) float64 { return col.mean })

	c.Marks = []chart.Mark{heat}
	for _, span := range b.spans(true) {
		span.Above = true
		c.Marks = append(c.Marks, span)
	}
	return c
}

// shownMembers returns the drivers and the most dependent of the rest, in order of dependence.
func shownMembers(all []book.Member, drivers map[string]bool) []book.Member {
	members := slices.Clone(all)
	slices.SortStableFunc(members, func(a, b book.Member) int { return cmp.Compare(b.TDC, a.TDC) })
	room := heatRows - len(drivers)
	return slices.DeleteFunc(members, func(m book.Member) bool {
		if drivers[m.Symbol] {
			return false
		}
		room--
		return room < 0
	})
}
