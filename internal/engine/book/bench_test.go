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
// same tick of its 500 pairs. The two take turns, so that other work on the machine
// slows both alike. The variants with "message" encode their estimates too.
func BenchmarkTick(b *testing.B) {
	const members, size = 500, 1000
	s := settings(size)
	for _, c := range []struct {
		name    string
		held    book.Position
		encodes bool
	}{
		{"values", book.Position{Value: 1e4}, false},
		{"quantities", book.Position{Quantity: 100}, false},
		{"quantities/message", book.Position{Quantity: 100}, true},
	} {
		b.Run(c.name, func(b *testing.B) {
			m := steadyMarket(1, members)
			ticks := [2]func(returns.Row){pairsTick(b, s, members, c.encodes), bookTick(b, s, members, c.held, c.encodes)}
			for range size + 200 {
				row := m.next()
				ticks[0](row)
				ticks[1](row)
			}
			var spent [2]time.Duration
			for b.Loop() {
				row := m.next()
				for i, tick := range ticks {
					began := time.Now()
					tick(row)
					spent[i] += time.Since(began)
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(spent[0].Microseconds())/float64(b.N), "pairs-µs")
			b.ReportMetric(float64(spent[1].Microseconds())/float64(b.N), "book-µs")
			b.ReportMetric(float64(spent[1])/float64(spent[0]), "ratio")
		})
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
