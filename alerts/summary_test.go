package alerts

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"

	"cotail/estimators"
	"cotail/window"
)

var (
	lowerTails = window.Tails{X: window.Lower, Y: window.Lower}
	onset      = time.Date(2022, 1, 18, 0, 0, 0, 0, time.UTC)
)

func readingWith(mes float64) *estimators.Reading {
	return &estimators.Reading{Estimate: estimators.Estimate{N: 1000, K: 100, P: 0.01, VaRX: 0.03, MES: mes}}
}

func TestHeadlines(t *testing.T) {
	lower := newSummarizer("spy/tlt", lowerTails)
	short := newSummarizer("spy/tlt", window.Tails{X: window.Lower, Y: window.Upper})
	abs := newSummarizer("spy/tlt", window.Tails{X: window.Abs, Y: window.Abs})
	change := func(w summarizer, before, after float64, together int, drop bool) string {
		run := &storedRun{Since: onset, TDCBefore: before, TogetherBefore: 0.5, Ticks: 10, Together: together}
		headline, _ := w.change(&Alert{TDCAfter: &after, Estimate: readingWith(0)}, run, drop)
		return headline
	}
	breach := func(w summarizer, x, y float64) string {
		headline, _ := w.breach(&Alert{Threshold: new(0.01), ThresholdY: new(0.01), Estimate: readingWith(0)}, x, y)
		return headline
	}
	for _, c := range [][2]string{
		{change(lower, 0.5, 0.74, 10, false), "tlt now shares about 74% of spy's extreme losses, up from 50%"},
		{change(lower, 0.04, 0.02, 8, false), "spy and tlt both lost on 8 of the last 10 extreme ticks, up from 50%"},
		{change(lower, 0.04, 0.02, 4, false), "tlt follows spy's extreme losses more closely than before"},
		{change(short, 0.6, 0.1, 4, true), "tlt now has an extreme gain on about 10% of spy's extreme losses, down from 60%"},
		{change(short, 0, 0, 4, true), "spy lost and tlt gained on 4 of the last 10 extreme ticks, down from 50%"},
		{breach(lower, math.Log(0.9665), math.Log(0.5)), "spy lost 3.35% and tlt lost 50.0%, both beyond their value at risk"},
		{breach(abs, math.Log(2), math.Log(0.9)), "spy gained 100% and tlt lost 10.0%, both beyond their value at risk"},
		{lower.compare("mes", 0.01, -math.Log(0.8), "above", -math.Log(0.9)), "tlt's expected loss when spy breaks its value at risk is 20.0%, above the limit of 10.0%"},
		{short.compare("u_y", 0.01, math.Log(1.2), "above", math.Log(1.1)), "tlt's threshold for an extreme gain is 20.0%, above the limit of 10.0%"},
		{lower.compare("tdc", 0.01, 0.66, "above", 0.16), "the chance that tlt shares an extreme loss of spy is 66.0%, above the limit of 16.0%"},
		{lower.compare("alpha", 0.01, 1.9999, "below", 2), "spy's tail index (lower is wilder) is 1.9999, below the limit of 2.0000"},
	} {
		if c[0] != c[1] {
			t.Errorf("\n got %s\nwant %s", c[0], c[1])
		}
	}
}

func TestOutlooksAreSharesOfThePrice(t *testing.T) {
	w := newSummarizer("spy/tlt", lowerTails)
	for want, a := range map[string]*Alert{
		" If spy loses over 2.96% on the next tick (a 1% chance), expect tlt to lose 50.0%.": {Estimate: readingWith(math.Ln2)},
		" If spy loses over 2.96% on the next tick (a 1% chance), expect tlt to lose 2.86% (or to gain 2.63% going by the whole window, which lags).": {
			Estimate: readingWith(-0.026), MESAfter: new(0.029),
		},
		" The tail of spy is too heavy to put a figure on tlt's expected loss.": {Estimate: readingWith(math.NaN())},
	} {
		if got := w.outlook(a); got != want {
			t.Errorf("\n got %s\nwant %s", got, want)
		}
	}
}

func TestSeriesAreNamedAfterThePair(t *testing.T) {
	for pair, want := range map[string]string{
		"spy/tlt": "spy tlt", "BTC/USD/ETH/USD": "BTC/USD ETH/USD",
		"spy/BTC/USD": "X Y", "hedge": "X Y", "spy/": "X Y", "": "X Y",
	} {
		if w := newSummarizer(pair, lowerTails); w.x.name+" "+w.y.name != want {
			t.Errorf("%q has the series %q and %q, want %s", pair, w.x.name, w.y.name, want)
		}
	}
}

func TestEveryFigureHasItsOwnMeaning(t *testing.T) {
	w, meanings := newSummarizer("a/b", lowerTails), map[string]string{}
	for f := range estimators.Fields() {
		name, meaning := strings.TrimSuffix(f.Name(), "_empirical"), w.meaning(f.Name(), 0.01)
		if other, ok := meanings[meaning]; ok && other != name {
			t.Errorf("%s is explained as %s is", name, other)
		}
		meanings[meaning] = name
	}
}

func TestAnEndRecallsItsAlert(t *testing.T) {
	a := Alert{Pair: "a/b", Rule: "fall", State: Firing, Time: onset.Add(90 * time.Minute)}
	a.Describe("a lost 9%", "That is a lot.")
	if a.Summary != "a/b: a lost 9%. That is a lot." || a.Detail() != "That is a lot." {
		t.Errorf("the summary is %q, and the detail %q", a.Summary, a.Detail())
	}
	for want, end := range map[string]Alert{
		"a/b: the fall alert of 2022-01-18 01:30 UTC is over. Why: it is calm. It said: a lost 9%.":                            a.Resolve("it is calm"),
		"a/b: the fall alert of 2022-01-18 01:30 UTC is withdrawn, which is not an all-clear. Why: reset. It said: a lost 9%.": a.Withdraw("reset"),
	} {
		if end.Summary != want || end.State != Resolved || end.Withdrawn != (end.Reason == "reset") {
			t.Errorf("got %+v\nwant %s", end, want)
		}
	}
}

func TestNamesAreAnArrayInJSON(t *testing.T) {
	a := Alert{Severity: Info, Members: NewNames(`a"b`, "c/d")}
	message, err := json.Marshal(a)
	if err != nil || !strings.Contains(string(message), `"members":["a\"b","c/d"]`) || strings.Contains(string(message), "pairs") {
		t.Fatalf("%v: %s", err, message)
	}
	var back Alert
	if err := json.Unmarshal(message, &back); err != nil || back != a || back.Members.List()[1] != "c/d" || back.Pairs.List() != nil {
		t.Errorf("%v: %+v", err, back)
	}
}
