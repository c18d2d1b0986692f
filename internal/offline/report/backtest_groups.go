package report

import (
	"fmt"
	"math"

	"cotail/internal/format/humanize"
	"cotail/internal/offline/backtest"
	"cotail/internal/web/view"
)

func lightCell(light backtest.TrafficLight) view.Cell {
	c := view.Cell{Text: string(light.Zone), Detail: fmt.Sprintf("%d in %d", light.Breaches, light.Forecasts)}
	if light.Zone != backtest.Green {
		c.Badge = view.Caution
	}
	return c
}

func fz0Cell(s *backtest.Score) view.Cell {
	c := view.Cell{Text: humanize.Fixed(float64(s.FZ0), 3)}
	if !math.IsNaN(float64(s.FZ0GapP)) {
		c.Detail = fmt.Sprintf("gap %.3f, p %s", s.FZ0Gap, pValue(s.FZ0GapP).Text)
	}
	return c
}

// groupTables gives each method's rate of breaches by time of day and by volatility.
func groupTables(methods []backtest.Method) []view.Table {
	var tables []view.Table
	add := func(by, note string, of func(backtest.Method) backtest.Groups) {
		groups := of(methods[0])
		if len(groups) < 2 {
			return
		}
		columns := []string{"Ticks"}
		for _, m := range methods {
			columns = append(columns, m.Name)
		}
		table := view.Table{Title: "Breaches by " + by, Note: note, Columns: view.Columns("Group", columns...)}
		for i, group := range groups {
			row := []view.Cell{{Text: group.Name}, {Text: humanize.Count(group.Forecasts)}}
			for _, m := range methods {
				row = append(row, rateCell(of(m)[i]))
			}
			table.Rows = append(table.Rows, row)
		}
		tables = append(tables, table)
	}
	add("time of day", "An open is the first tick after a break of three hours or more.",
		func(m backtest.Method) backtest.Groups { return m.ByTime })
	add("volatility", "Each group is a fifth of the ticks, by the size of the moves just before them.",
		func(m backtest.Method) backtest.Groups { return m.ByVolatility })
	return tables
}

func rateCell(g backtest.Group) view.Cell {
	c := view.Cell{Text: humanize.Percent(g.Rate())}
	if g.P < backtest.Significance {
		c.Badge, c.Detail = view.Caution, "rejected"
	}
	return c
}
