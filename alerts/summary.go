package alerts

import (
	"fmt"
	"math"
	"strings"

	"cotail/estimators"
	"cotail/internal/format/humanize"
	"cotail/window"
)

// A summarizer writes summaries for a reader who knows markets but not the method. A
// pair's name is only a label, so its series are "the first" and "the second".
type summarizer struct{ tails window.Tails }

// tailWords are the words for a move into one tail.
type tailWords struct{ noun, verb, past, opposite string }

func wordsFor(t window.Tail) tailWords {
	switch t {
	case window.Lower:
		return tailWords{"loss", "lose", "lost", "gain"}
	case window.Upper:
		return tailWords{"gain", "gain", "gained", "lose"}
	default:
		return tailWords{"move", "move", "moved", "move"}
	}
}

// chance is what the tail dependence coefficient means.
func (w summarizer) chance() string {
	second := "one too"
	if w.tails.X != w.tails.Y {
		second = "an extreme " + wordsFor(w.tails.Y).noun
	}
	return fmt.Sprintf("when the first series has an extreme %s, the chance that the second has %s", wordsFor(w.tails.X).noun, second)
}

// both says that each series moved its tail's way.
func (w summarizer) both() string {
	x, y := wordsFor(w.tails.X).past, wordsFor(w.tails.Y).past
	if x == y {
		return "both series " + x
	}
	return fmt.Sprintf("the first %s and the second %s", x, y)
}

// change describes a jump or a drop.
func (w summarizer) change(run *storedRun, after float64, drop bool) string {
	headline, moved, sign := "tail dependence has jumped", "rose", 1.0
	if drop {
		headline, moved, sign = "tail dependence has dropped", "fell", -1
	}
	ticks := humanize.Counted(run.Ticks, "extreme tick")
	text := fmt.Sprintf("%s since %s. %s ", headline, formatTime(run.Since), capitalize(w.chance()))

	// A hedge can weaken a long way before its series share an extreme.
	shows := sign*(math.Round(100*after)-math.Round(100*run.TDCBefore)) > 0
	if shows {
		text += fmt.Sprintf("%s from %s to about %s, a rough figure from %s.", moved, roughPercent(run.TDCBefore), roughPercent(after), ticks)
	} else {
		text += fmt.Sprintf("was %s; the %s since then are too few to show its new level.", roughPercent(run.TDCBefore), ticks)
	}
	now := float64(run.Together) / float64(run.Ticks)
	if sign*(now-run.TogetherBefore) > 0 && (!shows || min(now, run.TogetherBefore) < 0.5) {
		text += fmt.Sprintf(" On %d of them %s, against %s of the extreme ticks before.", run.Together, w.both(), roughPercent(run.TogetherBefore))
	}
	return text
}

// level describes a figure beyond its threshold.
func (w summarizer) level(l *levelTrigger, r *estimators.Reading) string {
	value, level := formatDistinct(l.Field, l.value, l.fireAt)
	limit := "the limit of " + level
	if l.Percentile {
		limit = fmt.Sprintf("%s, percentile %g of its own history", level, l.Threshold)
	}
	text := fmt.Sprintf("%s is %s, %s %s", l.Field.Name(), value, l.side(), limit)
	if l.streak.Ticks > 1 {
		text += fmt.Sprintf(", and has been for %d ticks, since %s", l.streak.Ticks, formatTime(l.streak.Since))
	}
	return fmt.Sprintf("%s. That is %s. It rests on %s.", text, w.meaning(l.Field.Name(), r.P), humanize.Counted(r.K, "extreme tick"))
}

func (w summarizer) meaning(field string, p float64) string {
	if figure, ok := strings.CutSuffix(field, "_lo"); ok {
		return "the low end of the 95% interval for " + w.meaning(figure, p)
	}
	if figure, ok := strings.CutSuffix(field, "_hi"); ok {
		return "the high end of the 95% interval for " + w.meaning(figure, p)
	}
	x, y := wordsFor(w.tails.X).noun, wordsFor(w.tails.Y).noun
	switch strings.TrimSuffix(field, "_empirical") {
	case "u_x":
		return "the " + x + " from which the first series counts as extreme"
	case "u_y":
		return "the " + y + " from which the second series counts as extreme"
	case "alpha":
		return "the first series' tail index (the lower, the wilder its extremes)"
	case "alpha_y":
		return "the second series' tail index (the lower, the wilder its extremes)"
	case "alpha_se":
		return "the uncertainty in the first series' tail index"
	case "tdc":
		return "tail dependence: " + w.chance()
	case "cte":
		return fmt.Sprintf("the second series' expected %s, as a multiple of an extreme %s that the first exceeds", y, x)
	case "var_x":
		return fmt.Sprintf("the first series' value at risk: the %s it exceeds on %s of ticks", x, probability(p))
	case "es_x":
		return fmt.Sprintf("the first series' expected %s when it breaks its value at risk", x)
	default:
		return fmt.Sprintf("the second series' expected %s when the first breaks its value at risk", y)
	}
}

// breach describes a joint breach.
func (w summarizer) breach(b *breach, r *estimators.Reading) string {
	return fmt.Sprintf("both series broke their %s value at risk at %s. The first %s %s against a forecast of %s, and the second %s %s against %s.",
		probability(r.P), formatTime(r.Time), wordsFor(w.tails.X).past, humanize.Percent(b.x), humanize.Percent(b.varX), wordsFor(w.tails.Y).past, humanize.Percent(b.y), humanize.Percent(b.varY))
}

// outlook ends every firing alert: what Y stands to lose, and any doubt about the data.
func (w summarizer) outlook(a *Alert) string {
	r := a.Estimate
	text := fmt.Sprintf(" If the first %ss over %s on the next tick (a %s chance), the second is expected to ",
		wordsFor(w.tails.X).verb, humanize.Percent(r.VaRX), probability(r.P))
	switch {
	case math.IsNaN(r.MES):
		text = " The first series' tail is too heavy to put a figure on the second's expected " + wordsFor(w.tails.Y).noun + "."
	case a.MESAfter != nil:
		text += fmt.Sprintf("%s going by those ticks, and to %s going by all the last %s, which lag a sudden change.",
			w.result(*a.MESAfter), w.result(r.MES), humanize.Count(r.N))
	default:
		text += fmt.Sprintf("%s going by the last %s ticks, which lag a sudden change.", w.result(r.MES), humanize.Count(r.N))
	}
	if r.Flags.Has(estimators.Outlier) {
		text += " One of the window's ticks is so large that it may be a bad print."
	}
	return text
}

// result words a move of Y, which is negative if it goes against its tail.
func (w summarizer) result(move float64) string {
	if move < 0 {
		return wordsFor(w.tails.Y).opposite + " " + humanize.Percent(-move)
	}
	return wordsFor(w.tails.Y).verb + " " + humanize.Percent(move)
}

// formatDistinct writes a field's value and a level, with the digits to tell them apart.
func formatDistinct(f estimators.Field, value, level float64) (string, string) {
	factor, unit := 100.0, "%"
	if strings.HasPrefix(f.Name(), "alpha") || strings.HasPrefix(f.Name(), "cte") {
		factor, unit = 1, ""
	}
	digits := 3
	for value != level && digits < 10 && humanize.Figure(factor*value, digits) == humanize.Figure(factor*level, digits) {
		digits++
	}
	return humanize.Figure(factor*value, digits) + unit, humanize.Figure(factor*level, digits) + unit
}

// roughPercent writes a fraction that is known only roughly.
func roughPercent(v float64) string { return humanize.Fixed(100*v, 0) + "%" }

func probability(p float64) string { return fmt.Sprintf("%.3g%%", 100*p) }
