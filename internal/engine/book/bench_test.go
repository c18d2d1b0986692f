package book_test

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"cotail/internal/engine"
	"cotail/internal/engine/book"
	"cotail/internal/marketdata/returns"
)

// BenchmarkTick sets a tick of a book of 500 members, all of them held, beside the
// same tick of its 500 pairs. The variants with "message" encode their estimates too.
func BenchmarkTick(b *testing.B) {
	const members, size = 500, 1000
	rows, s := steadyMarket(1, members).rows(4096), settings(size)
	// rowAt goes round the rows, less the first, with times that rise.
	rowAt := func(i int) returns.Row {
		row := rows[1+i%(len(rows)-1)]
		row.Start = start.Add(time.Duration(i) * time.Minute).UnixNano()
		return row
	}
	measure := func(name string, setUp func() func(returns.Row)) {
		b.Run(name, func(b *testing.B) {
			tick, i := setUp(), 0
			for ; i < 2*size; i++ {
				tick(rowAt(i))
			}
			b.ReportAllocs()
			for ; b.Loop(); i++ {
				tick(rowAt(i))
			}
		})
	}
	for _, suffix := range []string{"", "/message"} {
		encodes := suffix != ""
		measure("pairs"+suffix, func() func(returns.Row) { return pairsTick(b, s, members, encodes) })
		for _, held := range []book.Position{{Value: 1e4}, {Quantity: 100}} {
			name := "book/values"
			if held.Quantity != 0 {
				name = "book/quantities"
			}
			measure(name+suffix, func() func(returns.Row) { return bookTick(b, s, members, held, encodes) })
		}
	}
}

func pairsTick(b testing.TB, s book.Settings, members int, encodes bool) func(returns.Row) {
	b.Helper()
	pairs := make([]*engine.Engine, members)
	for i := range pairs {
		pairs[i], _ = engine.New("X/Y", engine.Settings{Config: s.Config, FalseAlarmEvery: s.FalseAlarmEvery})
	}
	var message []byte
	return func(row returns.Row) {
		for i, m := range row.Members {
			out, err := pairs[i].Step(engine.Tick{Time: time.Unix(0, row.Start), X: m.X, Y: m.Log})
			if err != nil {
				b.Fatal(err)
			}
			if encodes && out.Reading != nil {
				message = out.Reading.AppendJSON(message[:0])
			}
		}
	}
}

func bookTick(b testing.TB, s book.Settings, members int, held book.Position, encodes bool) func(returns.Row) {
	b.Helper()
	var positions []book.Position
	for i := range members {
		held.Symbol = fmt.Sprintf("M%02d", i)
		positions = append(positions, held)
	}
	desk := newBook(b, s, positions...)
	return func(row returns.Row) {
		out, err := desk.Step(row)
		if encodes && err == nil {
			_, err = json.Marshal(out.Estimate)
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}
