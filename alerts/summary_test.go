package alerts

import (
	"math"
	"strings"
	"testing"
	"time"

	"cotail/estimators"
	"cotail/window"
)

func TestSummaries(t *testing.T) {
	lower, short := summarizer{window.Tails{X: window.Lower, Y: window.Lower}}, summarizer{window.Tails{X: window.Lower, Y: window.Upper}}
	abs := summarizer{window.Tails{X: window.Abs, Y: window.Abs}}
	since := time.Date(2022, 1, 18, 0, 0, 0, 0, time.UTC)
	reading := func(mes float64, flags estimators.Flags) *estimators.Reading {
		return &estimators.Reading{Time: since.Add(90 * time.Minute), Estimate: estimators.Estimate{N: 1000, K: 100, P: 0.01, VaRX: 0.03, MES: mes, Flags: flags}}
	}
	for _, c := range []struct{ name, got, want string }{
		{
			"a jump", lower.change(&storedRun{Since: since, TDCBefore: 0.5, TogetherBefore: 0.9, Ticks: 13, Together: 13}, 0.74, false),
			"tail dependence has jumped since 2022-01-18. When the first series has an extreme loss, the chance that the second has one too " +
				"rose from 50% to about 74%, a rough figure from 13 extreme ticks.",
		},
		{
			"a hedge that weakens", lower.change(&storedRun{Since: since, TDCBefore: 0.04, TogetherBefore: 0.2, Ticks: 6, Together: 5}, 0.02, false),
			"tail dependence has jumped since 2022-01-18. When the first series has an extreme loss, the chance that the second has one too " +
				"was 4%; the 6 extreme ticks since then are too few to show its new level. On 5 of them both series lost, against 20% of the extreme ticks before.",
		},
		{
			"a drop, long against short", short.change(&storedRun{Since: since, TDCBefore: 0.6, TogetherBefore: 0.9, Ticks: 10, Together: 4}, 0.1, true),
			"tail dependence has dropped since 2022-01-18. When the first series has an extreme loss, the chance that the second has an extreme gain " +
				"fell from 60% to about 10%, a rough figure from 10 extreme ticks. On 4 of them the first lost and the second gained, against 90% of the extreme ticks before.",
		},
		{
			"a breach", short.breach(&breach{x: 0.05, y: 0.04, varX: 0.03, varY: 0.02}, reading(0, 0)),
			"both series broke their 1% value at risk at 2022-01-18 01:30 UTC. The first lost 5.00% against a forecast of 3.00%, and the second gained 4.00% against 2.00%.",
		},
		{
			"a broken hedge's outlook", lower.outlook(&Alert{Estimate: reading(-0.026, 0), MESAfter: new(0.029)}),
			" If the first loses over 3.00% on the next tick (a 1% chance), the second is expected to lose 2.90% going by those ticks, " +
				"and to gain 2.60% going by all the last 1,000, which lag a sudden change.",
		},
		{
			"an upper tail's outlook", short.outlook(&Alert{Estimate: reading(-0.01, 0)}),
			" If the first loses over 3.00% on the next tick (a 1% chance), the second is expected to lose 1.00% going by the last 1,000 ticks, which lag a sudden change.",
		},
		{
			"either way", abs.outlook(&Alert{Estimate: reading(0.01, 0)}),
			" If the first moves over 3.00% on the next tick (a 1% chance), the second is expected to move 1.00% going by the last 1,000 ticks, which lag a sudden change.",
		},
		{
			"no mean, and a bad print", lower.outlook(&Alert{Estimate: reading(math.NaN(), estimators.InfiniteMean|estimators.Outlier)}),
			" The first series' tail is too heavy to put a figure on the second's expected loss. One of the window's ticks is so large that it may be a bad print.",
		},
	} {
		if c.got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, c.got, c.want)
		}
	}
}

func TestEveryFigureIsExplainedAndToldFromItsLevel(t *testing.T) {
	w, meanings := summarizer{window.Tails{X: window.Lower, Y: window.Lower}}, map[string]string{}
	for f := range estimators.Fields() {
		name, meaning := strings.TrimSuffix(f.Name(), "_empirical"), w.meaning(f.Name(), 0.01)
		if other, ok := meanings[meaning]; ok && other != name {
			t.Errorf("%s is explained as %s is", name, other)
		}
		meanings[meaning] = name
		if value, level := formatDistinct(f, 0.050001, 0.05); value == level {
			t.Errorf("%s: %s is above %s", name, value, level)
		}
	}
}
