package book_test

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"cotail/internal/engine"
	"cotail/internal/engine/book"
	"cotail/internal/marketdata/returns"
)

func TestTheEstimateMessage(t *testing.T) {
	m, b := steadyMarket(1, 2), newBook(t, settings(100))
	for _, row := range m.rows(130) {
		if out := step(t, b, row); out.Estimate != nil {
			t.Fatalf("an estimate with %d ticks in the window", out.Estimate.Filled)
		}
	}
	if e := b.Latest(); e.Filled != 99 || e.N != 100 {
		t.Errorf("the window has %d of %d ticks", e.Filled, e.N)
	}
	bare := encode(t, step(t, b, m.next()).Estimate)
	if want := `"var":null,"es":null,"contributions":[],`; !strings.HasPrefix(bare, `{"book":"desk","time":"2020-05-10T00:00:00Z"`) || !strings.Contains(bare, want) {
		t.Errorf("without positions: %s", bare)
	}
	for _, message := range []string{bare, encode(t, setPositions(t, b, value("M00", 5), value("GONE", 1)).Estimate)} {
		var read book.Estimate
		if err := json.Unmarshal([]byte(message), &read); err != nil || encode(t, read) != message {
			t.Errorf("%s\nwas read as\n%s, %v", message, encode(t, read), err)
		}
	}
}

func TestAMemberHasTheTailDependenceOfItsPair(t *testing.T) {
	m, s := steadyMarket(2, 2), settings(100)
	m.absent = func(tick, member int) bool { return member == 1 && tick%7 == 3 }
	b := newBook(t, s)
	pair, _ := engine.New("X/M01", engine.Settings{Config: s.Config, FalseAlarmEvery: 5000})
	for _, row := range m.rows(300) {
		step(t, b, row)
		if y := row.Members[len(row.Members)-1]; y.Symbol == "M01" && !y.First {
			if _, err := pair.Step(engine.Tick{Time: time.Unix(0, row.Start), X: y.X, Y: y.Log}); err != nil {
				t.Fatal(err)
			}
		}
	}
	if got, want := b.Latest().Members[1], pair.Status().Reading.TDC; float64(got.TDC) != want {
		t.Errorf("the book has %+v, and the pair %g", got, want)
	}
}

func TestARefusedRowChangesNothing(t *testing.T) {
	s := settings(50)
	s.MaxReturn = 0.5
	m, b := steadyMarket(3, 2), newBook(t, s, value("M00", 1))
	run(t, b, m.rows(100))
	before, next := snapshot(t, b), m.next()
	for reason, spoil := range map[string]func(*returns.Row){
		engine.ReasonLate:      func(r *returns.Row) { r.Start = b.Latest().Time.UnixNano() },
		engine.ReasonMaxReturn: func(r *returns.Row) { r.X.Log = -0.6 },
		engine.ReasonBadReturn: func(r *returns.Row) { r.X.Log = math.NaN() },
	} {
		row := next
		spoil(&row)
		_, err := b.Step(row)
		if rejection, ok := errors.AsType[*engine.RejectionError](err); !ok || rejection.Reason != reason {
			t.Errorf("got %v, want a rejection for %s", err, reason)
		}
	}
	if _, err := b.SetPositions([]book.Position{value("M00", math.Inf(1))}); err == nil || !slices.Equal(snapshot(t, b), before) {
		t.Errorf("the book changed; the error was %v", err)
	}
	next.Members[0].Log = 0.6
	if e := step(t, b, next).Estimate; e.Loss != 0 || e.StaleShare != 1 {
		t.Errorf("a member's return over the limit: %s", encode(t, e))
	}
}

func TestWildPricesLeaveEveryFigureEncodable(t *testing.T) {
	m := steadyMarket(4, 3)
	positions := []book.Position{value("X", -1e24), {Symbol: "M00", Quantity: 1e24}, {Symbol: "M01", Quantity: 1e-300}, value("M02", 1)}
	s := settings(20, jumpRule(10), limitRule("book_es", 1))
	b := newBook(t, s, positions...)
	for tick := range 400 {
		switch wild := []float64{1e-300, 1e-20, 100, 1e20, 1e300}; {
		case tick > 300: // nothing moves
			m.source, m.prices = steadyMarket(4, 3).source, []float64{1, 1, 1, 1}
		case tick%13 == 0:
			m.prices[tick%4] = wild[tick%len(wild)]
		}
		out, _ := b.Step(m.next())
		encode(t, out)
		b, _ = restore(t, b, s)
	}
}
