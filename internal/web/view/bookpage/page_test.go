package bookpage

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/internal/engine/book"
	"cotail/internal/format/nullable"
	"cotail/internal/web/chart"
	"cotail/internal/web/view"
)

var unknown = nullable.Float(math.NaN())

func day(n int) time.Time { return time.Date(2020, 1, 1+n, 0, 0, 0, 0, time.UTC) }

// estimate is of a day on which the book lost 100, against a shortfall of 2,000 + n.
func estimate(n int) *book.Estimate {
	return &book.Estimate{
		Book: "b", X: "SPY", Time: day(n), N: 1000, P: 0.01, VaR: 1000, ES: 3000, Gross: 90_000, Net: 70_000, TDC: 0.3,
		WhatIf:        book.WhatIf{Fall: 0.05, Loss: 4000, CoVaR: 7000},
		Realised:      book.Realised{Loss: 100, VaRBefore: 1000, ESBefore: nullable.Float(2000 + n)},
		Contributions: []book.Contribution{{Symbol: "A", Value: 80_000, ES: 4000}, {Symbol: "B", Value: -10_000, ES: -1000}},
		Members:       []book.Member{{Symbol: "A", TDC: 0.2}, {Symbol: "B", TDC: 0.4}},
	}
}

// played returns a book after so many days, each as change leaves it.
func played(days int, change func(n int, e *book.Estimate)) Book {
	b := Book{History: &History{}, From: math.Inf(-1), MostListed: 20}
	for n := range days {
		b.Latest = estimate(n)
		change(n, b.Latest)
		b.History.Add(b.Latest)
	}
	return b
}

func unchanged(int, *book.Estimate) {}

func markOf[M chart.Mark](t *testing.T, c chart.Chart) M {
	t.Helper()
	for _, m := range c.Marks {
		if found, ok := m.(M); ok {
			return found
		}
	}
	t.Fatalf("%q has no %T", c.Title, *new(M))
	return *new(M)
}

func knownValues(points []chart.Point) (values []float64) {
	for _, p := range points {
		if !math.IsNaN(p.Y) {
			values = append(values, p.Y)
		}
	}
	return values
}

func TestThinningKeepsBreachesAndInventsNone(t *testing.T) {
	b := played(10_000, func(n int, e *book.Estimate) {
		switch n {
		case 101:
			e.Loss = 1500
		case 102, 5000: // larger, but within that day's value at risk
			e.Loss, e.VaRBefore = 8000, 9000
		}
	})
	repriced := estimate(9999)
	repriced.Seq, repriced.Loss = 1, 5000
	b.History.Add(repriced)

	c := b.Page().Risk
	if breaches := knownValues(markOf[chart.Dots](t, c).Points); !slices.Equal(breaches, []float64{1500}) {
		t.Errorf("the breaches are %v", breaches)
	}
	if losses := knownValues(markOf[chart.Bars](t, c).Points); slices.Max(losses) != 8000 || len(losses) > 1100 {
		t.Errorf("%d losses, up to %g", len(losses), slices.Max(losses))
	}
	if !strings.Contains(c.Note, "highest of 16 ticks") {
		t.Errorf("the note is %q", c.Note)
	}
	b.From = chart.Seconds(day(9900))
	if losses := markOf[chart.Bars](t, b.Page().Risk).Points; len(losses) != 100 {
		t.Errorf("the last 100 days have %d losses", len(losses))
	}
}

func TestRankingAddsUpHoweverManyHoldings(t *testing.T) {
	for _, c := range []struct{ holdings, hedges, rows int }{{1, 0, 1}, {11, 5, 11}, {12, 0, 11}, {12, 1, 11}, {500, 200, 11}} {
		b := played(1, func(_ int, e *book.Estimate) {
			e.Contributions, e.ES = nil, 0
			for i := range c.holdings {
				part := nullable.Float(200*(c.holdings-c.hedges-i) - 100)
				e.Contributions = append(e.Contributions, book.Contribution{Symbol: fmt.Sprint("S", i), Value: 1, ES: part})
				e.ES += part
			}
		})
		page, sum := b.Page(), 0.0
		parts := page.Ranking.Parts
		for _, p := range parts {
			amount, _ := strconv.ParseFloat(strings.ReplaceAll(p.Amount, ",", ""), 64)
			sum += amount
			if p.Left < 0 || p.Left+p.Width > 100.001 {
				t.Errorf("%+v: the bar of %+v leaves its room", c, p)
			}
		}
		if len(parts) != c.rows || sum != float64(b.Latest.ES) || parts[0].Name != "S0" || parts[len(parts)-1].Hedge != (c.hedges > 0) {
			t.Errorf("%+v: the parts of %v are %+v", c, b.Latest.ES, parts)
		}
		if cut := c.holdings > b.MostListed; len(page.Holdings.Rows) != min(c.holdings, b.MostListed) || strings.Contains(page.Holdings.Note, "either end") != cut {
			t.Errorf("%+v: %d positions, with the note %q", c, len(page.Holdings.Rows), page.Holdings.Note)
		}
	}
}

func jump(since int, members ...string) view.Episode {
	a := alerts.Alert{
		Pair: "b", Book: "b", Rule: "jump", When: book.WhenJump, State: alerts.Firing, Severity: alerts.Warning,
		Time: day(since + 2), Since: day(since), Members: alerts.NewNames(members...),
	}
	a.Describe("its members have begun to fall together with SPY, led by A; shortfall 77,777", "")
	return view.Episode{Alert: a}
}

func TestHeatMapFollowsMembersThatComeAndGo(t *testing.T) {
	b := played(5, func(n int, e *book.Estimate) {
		e.Members = []book.Member{{Symbol: "A", TDC: nullable.Float(n) / 10}, {Symbol: "NEW", TDC: unknown}}
		if n < 2 {
			e.Members = []book.Member{{Symbol: "GONE", TDC: 0.9}, e.Members[0]}
		} else if n == 4 {
			e.Members[1].TDC = 1
		}
	})
	c := b.Page().Heat
	got := strings.ReplaceAll(fmt.Sprint(c.Y.Names, markOf[chart.Heat](t, c).Rows), chart.LabelGap, "=")
	if want := "[A=0.40 NEW=1.00 Mean of all=0.30] [[0.1 0.2 0.3 0.4] [NaN NaN NaN 1] [0.3 0.3 0.3 0.3]]"; got != want {
		t.Errorf("from the bottom it has %s, want %s", got, want)
	}
}

func TestHeatMapOfManyKeepsTheLeadersAndSaysWhatItLeavesOut(t *testing.T) {
	b := played(3, func(_ int, e *book.Estimate) {
		e.Members = nil
		for i := range 500 {
			e.Members = append(e.Members, book.Member{Symbol: fmt.Sprint("S", i), TDC: nullable.Float(i) / 500})
		}
	})
	b.Episodes = []view.Episode{jump(0, "S7")}
	c := b.Page().Heat
	names := c.Y.Names
	if len(names) != 31 || !strings.HasPrefix(names[0], "● S7") || !strings.HasPrefix(names[29], "S499") || !strings.Contains(c.Note, "30 of 500") {
		t.Errorf("it has %q, with the note %q", names, c.Note)
	}
}

func TestBannersGiveTheFiguresOfNow(t *testing.T) {
	level := func(when string, value, limit float64) view.Episode {
		e := jump(590, "B")
		e.When, e.Value, e.Threshold = when, &value, &limit
		return e
	}
	const together = "Its members have begun to fall together with SPY, led by A. "
	for want, e := range map[string]view.Episode{
		together + "It seems to date from 2021-08-13, 9 days before the last tick. The shortfall was 2,590 then, and is 3,000 now.": jump(590),
		together + "It seems to date from 2020-01-02, 20 months before the last tick. The shortfall is now 3,000.":                  jump(1),

		"The expected shortfall has passed its limit of 2,500. It is now 3,000, and was 2,600 when the alert fired. " +
			"The shortfall comes most from A.": level("book_es", 2600, 2500),
		"The last tick's loss has passed its limit of 50.0. It is now 100. The largest losses then were on B.": level("book_loss", 100, 50),
	} {
		b := played(600, unchanged)
		over := jump(100)
		over.End = &alerts.Alert{Time: day(200)}
		b.Episodes = []view.Episode{e, over}
		if banners := b.Page().Banners; len(banners) != 1 || banners[0].Title+". "+banners[0].Now != want {
			t.Errorf("got  %+v\nwant %s", banners, want)
		}
	}
}

func TestPageSaysWhatItKnowsAndNoMore(t *testing.T) {
	for name, c := range map[string]struct {
		change      func(*book.Estimate)
		want, avoid string
	}{
		"no positions": {func(e *book.Estimate) { e.Contributions, e.ES = nil, unknown }, "No positions", "shortfall"},
		"unpriced":     {func(e *book.Estimate) { e.Unpriced = []string{"<Z>", "Y"} }, "want of prices: &lt;Z&gt; and Y.", "<Z>"},
		"none priced": {func(e *book.Estimate) {
			e.Contributions, e.Unpriced, e.ES, e.Gross = nil, []string{"Z"}, unknown, unknown
		}, "no holding has a price", "comes from"},
		"many stale": {func(e *book.Estimate) {
			e.Stale, e.StaleShare = strings.Split("abcdefghijklmn", ""), 0.25
		}, "k, l and 2 more (25.0% of the exposure)", "m, n"},
		"short history": {func(e *book.Estimate) { e.ShortHistory = []string{"A"} }, "filled in from SPY: A.", "want of prices"},
		"never moved":   {func(e *book.Estimate) { e.ES = unknown }, "moved on too few ticks", "comes from"},
		"no risk": {func(e *book.Estimate) {
			e.ES, e.Contributions = 0, []book.Contribution{{Symbol: "A"}}
		}, "comes from", "<rect"},
		"net short": {func(e *book.Estimate) { e.WhatIf.Loss, e.WhatIf.CoVaR = -4000, -500 }, "4,000 gain", "expected loss"},
		"in yen":    {func(e *book.Estimate) { e.Gross = 1_981_000_000 }, "1.981bn", "1,981,000,000"},
	} {
		page := played(3, func(_ int, e *book.Estimate) { c.change(e) }).Page()
		var text strings.Builder
		for _, block := range []string{"book figures", "book charts"} {
			if err := Templates().ExecuteTemplate(&text, block, page); err != nil {
				t.Fatal(err)
			}
		}
		if got := text.String(); !strings.Contains(got, c.want) || strings.Contains(got, c.avoid) || strings.Contains(got, "NaN") {
			t.Errorf("%s: want %q, and neither %q nor NaN, in %s", name, c.want, c.avoid, got)
		}
	}
}
