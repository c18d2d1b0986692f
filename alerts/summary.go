package alerts

import (
	"fmt"
	"math"
	"strings"

	"cotail/estimators"
	"cotail/internal/format/humanize"
	"cotail/window"
)

// A series is one side of a pair, as its alerts speak of it.
type series struct {
	name string
	tail window.Tail
	tailWords
}

// tailWords are the words for a move into one tail.
type tailWords struct{ noun, plural, verb, past, opposite string }

func newSeries(name string, t window.Tail) series {
	words := tailWords{"move", "moves", "move", "moved", "move"}
	switch t {
	case window.Lower:
		words = tailWords{"loss", "losses", "lose", "lost", "gain"}
	case window.Upper:
		words = tailWords{"gain", "gains", "gain", "gained", "lose"}
	}
	return series{name, t, words}
}

// percent writes a move into the tail, which is a log return, as a share of the price.
func (s series) percent(move float64) string {
	return humanize.Percent(humanize.SimpleMove(s.tail, move))
}

// expect words a forecast move, which is negative if it goes against the tail.
func (s series) expect(move float64) string {
	if move < 0 {
		return s.opposite + " " + strings.TrimPrefix(s.percent(move), "-")
	}
	return s.verb + " " + s.percent(move)
}

// moved words a log return that has happened.
func moved(r float64) string {
	if r < 0 {
		return "lost " + humanize.Percent(-math.Expm1(r))
	}
	return "gained " + humanize.Percent(math.Expm1(r))
}

// A summarizer words alerts for a reader who knows markets but not the method.
type summarizer struct{ x, y series }

// newSummarizer takes the series' names from the pair's, which is X/Y. Symbols may
// have slashes of their own, as in BTC/USD/ETH/USD. Any other name is only a label.
func newSummarizer(pair string, tails window.Tails) summarizer {
	x, y := "X", "Y"
	if parts := strings.Split(pair, "/"); len(parts)%2 == 0 && !strings.Contains("/"+pair+"/", "//") {
		half := len(parts) / 2
		x, y = strings.Join(parts[:half], "/"), strings.Join(parts[half:], "/")
	}
	return summarizer{newSeries(x, tails.X), newSeries(y, tails.Y)}
}

// both says that each series moved its tail's way.
func (w summarizer) both() string {
	if w.x.past == w.y.past {
		return fmt.Sprintf("%s and %s both %s", w.x.name, w.y.name, w.x.past)
	}
	return fmt.Sprintf("%s %s and %s %s", w.x.name, w.x.past, w.y.name, w.y.past)
}

// change describes a jump or a drop.
func (w summarizer) change(a *Alert, run *storedRun, drop bool) (headline, detail string) {
	verb, direction, more, sign := "jumped", "up", "more", 1.0
	if drop {
		verb, direction, more, sign = "dropped", "down", "less", -1
	}
	before, after := roughPercent(run.TDCBefore), roughPercent(*a.TDCAfter)
	ticks := humanize.Counted(run.Ticks, "extreme tick")
	together := float64(run.Together) / float64(run.Ticks)
	extremes := w.x.name + "'s extreme " + w.x.plural

	// A hedge can weaken a long way before its series share an extreme.
	showsInTDC := before != after && sign*(*a.TDCAfter-run.TDCBefore) > 0
	switch {
	case showsInTDC && w.x.tail == w.y.tail:
		headline = fmt.Sprintf("%s now shares about %s of %s, %s from %s", w.y.name, after, extremes, direction, before)
	case showsInTDC:
		headline = fmt.Sprintf("%s now has an extreme %s on about %s of %s, %s from %s", w.y.name, w.y.noun, after, extremes, direction, before)
	case sign*(together-run.TogetherBefore) > 0:
		headline = fmt.Sprintf("%s on %d of the last %s, %s from %s", w.both(), run.Together, ticks, direction, roughPercent(run.TogetherBefore))
	default:
		headline = fmt.Sprintf("%s follows %s %s closely than before", w.y.name, extremes, more)
	}
	detail = fmt.Sprintf("Tail dependence has %s since %s.%s The new figures rest on %s, and may overstate the change.",
		verb, humanize.TimeUTC(run.Since), w.outlook(a), ticks)
	return headline, detail
}

// breach describes a joint breach on a tick with the returns x and y.
func (w summarizer) breach(a *Alert, x, y float64) (headline, detail string) {
	headline = fmt.Sprintf("%s %s and %s %s, both beyond their value at risk", w.x.name, moved(x), w.y.name, moved(y))
	detail = fmt.Sprintf("The %s value at risk was %s for %s and %s for %s.%s", probability(a.Estimate.P),
		w.x.percent(*a.Threshold), w.x.name, w.y.percent(*a.ThresholdY), w.y.name, w.outlook(a))
	return headline, detail
}

// outlook says what Y stands to lose, after a space. It is empty if that is not known.
func (w summarizer) outlook(a *Alert) string {
	r := a.Estimate
	switch {
	case r.Flags.Has(estimators.DegenerateTail):
		return ""
	case math.IsNaN(r.MES):
		return fmt.Sprintf(" The tail of %s is too heavy to put a figure on %s's expected %s.", w.x.name, w.y.name, w.y.noun)
	}
	expected := w.y.expect(r.MES)
	if a.MESAfter != nil {
		expected = fmt.Sprintf("%s (or to %s going by the whole window, which lags)", w.y.expect(*a.MESAfter), expected)
	}
	return fmt.Sprintf(" If %s %ss over %s on the next tick (a %s chance), expect %s to %s.",
		w.x.name, w.x.verb, w.x.percent(r.VaRX), probability(r.P), w.y.name, expected)
}

// dataCaveat ends every firing alert: any doubt about the data, after a space.
func dataCaveat(r *estimators.Reading) string {
	if r.Flags.Has(estimators.Outlier) {
		return " One of the window's ticks is so large that it may be a bad print."
	}
	return ""
}

// roughPercent writes a fraction that is known only roughly.
func roughPercent(v float64) string { return humanize.Fixed(100*v, 0) + "%" }

func probability(p float64) string { return fmt.Sprintf("%.3g%%", 100*p) }
