package alerts

import (
	"fmt"
	"strings"

	"cotail/estimators"
	"cotail/internal/format/humanize"
)

// level describes a figure beyond its threshold.
func (w summarizer) level(l *levelTrigger, r *estimators.Reading) (headline, detail string) {
	field := l.Field.Name()
	headline = w.compare(field, r.P, l.value, l.side(), l.fireAt)

	value, level := formatDistinct(l.value, l.fireAt, 1)
	detail = fmt.Sprintf("In the rule's terms, %s is %s and the limit %s", field, value, level)
	if _, isMove := w.seriesOf(field); isMove {
		detail += ", as log returns"
	}
	if l.Percentile {
		detail += fmt.Sprintf("; the limit is percentile %g of its own history", l.Threshold)
	}
	detail += "."
	if l.streak.Ticks > 1 {
		detail += fmt.Sprintf(" It has been %s it for %d ticks, since %s.", l.side(), l.streak.Ticks, humanize.TimeUTC(l.streak.Since))
	}
	return headline, detail + fmt.Sprintf(" The figure rests on %s.", humanize.Counted(r.K, "extreme tick"))
}

// compare says how a figure stands to a limit, such as "no longer above" it.
func (w summarizer) compare(field string, p, value float64, relation string, limit float64) string {
	factor, unit := 100.0, "%"
	if strings.HasPrefix(field, "alpha") || strings.HasPrefix(field, "cte") {
		factor, unit = 1, ""
	}
	if s, isMove := w.seriesOf(field); isMove {
		value, limit = humanize.SimpleMove(s.tail, value), humanize.SimpleMove(s.tail, limit)
	}
	valueText, limitText := formatDistinct(value, limit, factor)
	return fmt.Sprintf("%s is %s, %s the limit of %s", w.meaning(field, p), valueText+unit, relation, limitText+unit)
}

// seriesOf returns the series of which a figure is a move, if it is one.
func (w summarizer) seriesOf(field string) (s series, isMove bool) {
	if strings.HasSuffix(field, "_x") {
		return w.x, true
	}
	return w.y, field == "u_y" || strings.HasPrefix(field, "mes")
}

// meaning names a figure in words.
func (w summarizer) meaning(field string, p float64) string {
	if figure, ok := strings.CutSuffix(field, "_lo"); ok {
		return "the low estimate of " + w.meaning(figure, p)
	}
	if figure, ok := strings.CutSuffix(field, "_hi"); ok {
		return "the high estimate of " + w.meaning(figure, p)
	}
	x, y := w.x, w.y
	switch strings.TrimSuffix(field, "_empirical") {
	case "u_x":
		return fmt.Sprintf("%s's threshold for an extreme %s", x.name, x.noun)
	case "u_y":
		return fmt.Sprintf("%s's threshold for an extreme %s", y.name, y.noun)
	case "alpha":
		return x.name + "'s tail index (lower is wilder)"
	case "alpha_y":
		return y.name + "'s tail index (lower is wilder)"
	case "alpha_se":
		return "the uncertainty in " + x.name + "'s tail index"
	case "tdc":
		if x.tail == y.tail {
			return fmt.Sprintf("the chance that %s shares an extreme %s of %s", y.name, x.noun, x.name)
		}
		return fmt.Sprintf("the chance of an extreme %s in %s on an extreme %s in %s", y.noun, y.name, x.noun, x.name)
	case "cte":
		return fmt.Sprintf("%s's expected %s, as a multiple of an extreme %s in %s,", y.name, y.noun, x.noun, x.name)
	case "var_x":
		return fmt.Sprintf("%s's %s value at risk", x.name, probability(p))
	case "es_x":
		return fmt.Sprintf("%s's expected %s beyond its %s value at risk", x.name, x.noun, probability(p))
	default:
		return fmt.Sprintf("%s's expected %s when %s breaks its value at risk", y.name, y.noun, x.name)
	}
}

// formatDistinct writes a value and a level times a factor, with the digits to tell them apart.
func formatDistinct(value, level, factor float64) (string, string) {
	digits := 3
	for value != level && digits < 10 && humanize.Figure(factor*value, digits) == humanize.Figure(factor*level, digits) {
		digits++
	}
	return humanize.Figure(factor*value, digits), humanize.Figure(factor*level, digits)
}
