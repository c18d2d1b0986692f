package config

import "strings"

// resolveLevel fills in r.level from the keys of a rule on a figure, and checks them.
func (r *Rule) resolveLevel() error {
	l, key := &r.level, ""
	for _, choice := range []struct {
		key   string
		value *float64
	}{{"above", r.Above}, {"below", r.Below}, {"above_percentile", r.AbovePercentile}, {"below_percentile", r.BelowPercentile}} {
		if choice.value == nil {
			continue
		}
		if key != "" {
			return errorAt(choice.key, "cannot go with %s; write a rule for each", key)
		}
		key, l.Threshold = choice.key, *choice.value
	}
	l.Below, l.Percentile = strings.HasPrefix(key, "below"), strings.HasSuffix(key, "percentile")
	l.Clear, l.ForTicks = valueOr(r.Clear, l.Threshold), valueOr(r.ForTicks, 1)
	switch {
	case key == "":
		return errorAt("when", "%s needs a level; add above, below, above_percentile or below_percentile", r.When)
	case key == "above_percentile" && (l.Threshold < 50 || l.Threshold > 99.9):
		return errorAt(key, "%g is out of range; use 50 to 99.9, such as 99 for the highest 1%%", l.Threshold)
	case key == "below_percentile" && (l.Threshold < 0.1 || l.Threshold > 50):
		return errorAt(key, "%g is out of range; use 0.1 to 50, such as 1 for the lowest 1%%", l.Threshold)
	case l.Percentile && (l.Clear < 0.1 || l.Clear > 99.9 || !l.Below && l.Clear < 1):
		return errorAt("clear", "%g is out of range; with %s it is a percentile too, such as 50 for the median", l.Clear, key)
	case !l.Percentile && strings.HasPrefix(r.When, "tdc") && (l.Threshold < 0 || l.Threshold > 1):
		return errorAt(key, "%s is always from 0 to 1, so %g is no use; write 50%% as 0.5", r.When, l.Threshold)
	case !l.Below && l.Clear > l.Threshold:
		return errorAt("clear", "%g is over the level of %g; the alert resolves on the way back down, so use that or less", l.Clear, l.Threshold)
	case l.Below && l.Clear < l.Threshold:
		return errorAt("clear", "%g is under the level of %g; the alert resolves on the way back up, so use that or more", l.Clear, l.Threshold)
	case l.ForTicks < 1:
		return errorAt("for_ticks", "%d is too few; use 1 or more", l.ForTicks)
	}
	return nil
}
