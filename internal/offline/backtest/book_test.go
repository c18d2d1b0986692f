package backtest_test

import (
	"math"
	"testing"

	"cotail/internal/engine"
	"cotail/internal/engine/book"
	"cotail/internal/marketdata"
	"cotail/internal/marketdata/simulate"
	"cotail/internal/offline/backtest"
	"cotail/internal/offline/replay"
)

// A book that holds only X loses the simple return of X, so a pair of those returns
// must get the same scores.
func TestABookOfXAloneScoresAsItsOwnReturnsDo(t *testing.T) {
	const ticks, value = 2000, 3e6
	dependence := simulate.Dependence{Copula: simulate.T, Rho: 0.5}
	market := simulate.New(simulate.Spec{Seed: 1, Series: 2, Volatility: 0.01, Before: dependence})
	x, pair := marketdata.Column{Symbol: "X"}, marketdata.Pair{}
	for day := range int64(ticks) {
		r := market.Next()[0]
		x.Times, x.Returns = append(x.Times, (day+1)*86400e9), append(x.Returns, r)
		pair.X = append(pair.X, math.Expm1(r))
	}
	pair.Times, pair.Y = x.Times, pair.X
	settings := engine.DefaultSettings(250)
	settings.P = 0.05
	want, err := backtest.Run(t.Context(), pair, settings, func(int) {})
	if err != nil {
		t.Fatal(err)
	}
	got, err := backtest.RunBook(t.Context(), replay.BookJob{
		Name: "desk", Grid: &marketdata.Grid{X: x}, Positions: []book.Position{{Symbol: "X", Value: value}},
		Settings: book.Settings{Config: settings.Config, X: "X", FalseAlarmEvery: 5000},
	}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for i, m := range got.Methods() {
		w := want.Methods()[i]
		if m.Forecasts != w.Forecasts || m.Breaches != w.Breaches || !(math.Abs(float64(m.FZ0-w.FZ0)) < 1e-9) {
			t.Errorf("%s: the book has %+v, and the pair %+v", m.Name, m.Score, w.Score)
		}
	}
	if h := got.Holdings[0]; !(math.Abs(float64(h.Loss/h.ES-got.ESRatio)) < 1e-9) || h.ES < value/200 || got.Degenerate > 0 {
		t.Errorf("the holding is %+v, and the book's ratio %g", h, got.ESRatio)
	}
}
