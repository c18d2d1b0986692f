package book_test

import (
	"math"
	"slices"
	"testing"

	"cotail/internal/engine/book"
	"cotail/internal/format/nullable"
)

func contribution(e *book.Estimate, symbol string) book.Contribution {
	return e.Contributions[slices.IndexFunc(e.Contributions, func(c book.Contribution) bool { return c.Symbol == symbol })]
}

// At p = 5%, 20,000 ticks have some 950 breaches. The tolerances are about three
// standard errors; a holding's is 4% of the book's loss.
func TestForecastsAgreeWithTheLossesThatFollow(t *testing.T) {
	s := settings(1000)
	s.P = 0.05
	m := steadyMarket(5, 3)
	b := newBook(t, s, value("M00", 3e6), value("M01", 1e6), value("M02", -1e6), value("X", 1e6))
	var es, loss nullable.Float
	forecast, realised := map[string]float64{}, map[string]float64{}
	for range 20_000 {
		before := b.Latest()
		e := step(t, b, m.next()).Estimate
		if e == nil {
			continue
		}
		var sum nullable.Float
		for _, c := range e.Contributions {
			sum += c.ES
			if e.Breach() {
				forecast[c.Symbol] += float64(contribution(before, c.Symbol).ES)
				realised[c.Symbol] += c.Loss
			}
		}
		if !near(sum, e.ES, 1e-12) || e.Contributions[0].ES < e.Contributions[1].ES {
			t.Fatalf("the contributions must be ranked, and add up: %s", encode(t, e))
		}
		if e.Breach() {
			es, loss = es+e.ESBefore, loss+e.Loss
		}
	}
	e := b.Latest()
	if rate := float64(e.Breaches) / float64(e.Forecasts); !near(rate, s.P, 0.1) || !near(loss, es, 0.06) {
		t.Errorf("%.2f%% breaches, with %.2f of the forecast shortfall", 100*rate, loss/es)
	}
	for symbol, want := range realised {
		if math.Abs(forecast[symbol]-want) > 0.04*float64(loss) {
			t.Errorf("%s was to lose %.0f on the breaches, and lost %.0f", symbol, forecast[symbol], want)
		}
	}
}

func TestTheWhatIfAgreesWithTheFallsThatFollow(t *testing.T) {
	m, b := steadyMarket(6, 2), newBook(t, settings(1000), value("M00", 2e6), value("M01", 1e6))
	var falls, beyond, expected, lost float64
	for range 15_000 {
		before, row := b.Latest().WhatIf, m.next()
		e := step(t, b, row).Estimate
		if fall := -math.Expm1(row.X.Log); before.Loss > 0 && fall > 0.011 {
			falls++
			expected, lost = expected+float64(before.Loss)*fall/before.Fall, lost+float64(e.Loss)
			if float64(e.Loss) > float64(before.CoVaR)*fall/before.Fall {
				beyond++
			}
		}
	}
	if !near(lost, expected, 0.1) || !near(beyond/falls, 0.1, 0.4) {
		t.Errorf("on %g falls it lost %.2f of what was expected, and %.1f%% were beyond the CoVaR", falls, lost/expected, 100*beyond/falls)
	}
}

func TestAHoldingOfXAloneFollowsItExactly(t *testing.T) {
	b := newBook(t, settings(100), value("x", -1e6))
	run(t, b, steadyMarket(7, 1).rows(200))
	if w := b.Latest().WhatIf; !near(w.Loss, -50_000, 1e-9) || !near(w.CoVaR, -50_000, 1e-9) {
		t.Errorf("a short of a million, if X falls 5%%: %+v", w)
	}
}

func TestFiguresFollowAHedgeThatHasFailed(t *testing.T) {
	m, b := newMarket(8, 1, -0.8, 0.8, 1200), newBook(t, settings(1000), value("X", 2e6), value("M00", 1e6))
	run(t, b, m.rows(1200))
	before := b.Latest()
	run(t, b, m.rows(100))
	after := b.Latest()
	if contribution(before, "M00").ES >= 0 || contribution(after, "M00").ES < after.ES/10 {
		t.Errorf("the contributions went from %+v to %+v", before.Contributions, after.Contributions)
	}
	if before.WhatIf.Loss > 80_000 || after.WhatIf.Loss < 110_000 { // 60,000 and 140,000 at equal volatilities
		t.Errorf("the what-if went from %+v to %+v", before.WhatIf, after.WhatIf)
	}
}

func TestNewPositionsArePricedOnTheHistoryAtOnce(t *testing.T) {
	positions := []book.Position{value("M00", 2e6), value("M01", -1e6)}
	rows := steadyMarket(9, 3).rows(1500)
	always, late := newBook(t, settings(500), positions...), newBook(t, settings(500), value("M02", 7))
	run(t, always, rows)
	run(t, late, rows)
	got, want := setPositions(t, late, positions...).Estimate, always.Latest()
	if got.Seq != 1 || !near(got.ES, want.ES, 0.1) || !near(got.WhatIf.CoVaR, want.WhatIf.CoVaR, 0.1) {
		t.Errorf("priced at once: %s\nheld throughout: %s", encode(t, got), encode(t, want))
	}
	es := got.ES
	if out := setPositions(t, late, value("M01", -1e6), value("M00", 1.5e6), value("M00", 0.5e6)); out.Estimate != nil {
		t.Error("the same positions gave a new estimate")
	}
	if doubled := setPositions(t, late, value("M00", 4e6), value("M01", -2e6)).Estimate; doubled.ES != 2*es {
		t.Errorf("twice the positions have a shortfall of %g, for %g", doubled.ES, es)
	}
	if flat := setPositions(t, late, value("M00", 0), value("GONE", 0)).Estimate; flat.ES != 0 || flat.VaR != 0 || len(flat.Unpriced) > 0 {
		t.Errorf("a flat book: %s", encode(t, flat))
	}
}

func TestAQuantityIsWorthItsLatestPrice(t *testing.T) {
	m := steadyMarket(10, 2)
	b := newBook(t, settings(300), book.Position{Symbol: "M00", Quantity: 1000}, book.Position{Symbol: "M01", Quantity: -500})
	byValue := newBook(t, settings(300))
	rows := m.rows(3000)
	before := slices.Clone(m.prices)
	rows = append(rows, m.next())
	run(t, b, rows)
	run(t, byValue, rows)
	long, short := 1000*m.prices[1], -500*m.prices[2]
	e, want := b.Latest(), setPositions(t, byValue, value("M00", long), value("M01", short)).Estimate
	if loss := 1000*before[1] - 500*before[2] - long - short; !near(float64(e.Loss), loss, 1e-9) || float64(e.Net) != long+short {
		t.Errorf("want a loss of %g: %s", loss, encode(t, e))
	}
	if !near(e.ES, want.ES, 0.15) {
		t.Errorf("the shortfall is %g, and %g for the same values", e.ES, want.ES)
	}
}

func TestAHoldingWithoutPricesIsNamed(t *testing.T) {
	m := steadyMarket(11, 2)
	m.absent = func(tick, member int) bool { return member == 1 && (tick < 200 || tick >= 400) }
	b := newBook(t, settings(100), value("M00", 1e6), value("M01", -3e6))
	alone := newBook(t, settings(100), value("M01", 1))
	for _, c := range []struct {
		rows                   int
		unpriced, short, stale int
		staleShare             float64
	}{
		{rows: 200, unpriced: 1},
		{rows: 20, short: 1}, // its risk counts from its first prices
		{rows: 180},
		{rows: 1, stale: 1, staleShare: 0.75},
		{rows: 100, unpriced: 1},
	} {
		rows := m.rows(c.rows)
		run(t, b, rows)
		run(t, alone, rows)
		e := b.Latest()
		if len(e.Unpriced) != c.unpriced || len(e.ShortHistory) != c.short || len(e.Stale) != c.stale || e.StaleShare != c.staleShare {
			t.Errorf("after %d ticks: %s", m.tick, encode(t, e))
		}
		if c.unpriced == 0 && float64(contribution(e, "M01").ES) < float64(e.ES)/2 {
			t.Errorf("after %d ticks the larger holding has the smaller risk: %s", m.tick, encode(t, e))
		}
		if c.unpriced > 0 && !math.IsNaN(float64(alone.Latest().ES)) {
			t.Errorf("a book that cannot be priced has a shortfall of %g", alone.Latest().ES)
		}
	}
}
