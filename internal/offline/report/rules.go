package report

import (
	"fmt"

	"cotail/alerts"
	"cotail/internal/engine"
	"cotail/internal/format/humanize"
	"cotail/internal/offline/replay"
	"cotail/internal/web/view"
)

// rulesTable lists each rule once, with the number of pairs that it applied to.
func rulesTable(results []replay.Result) view.Table {
	type rule struct{ name, severity, condition string }
	var rules []rule
	pairs := map[rule]int{}
	for i := range results {
		for _, r := range rulesOf(results[i].Settings) {
			key := rule{r.Name, string(r.Severity), condition(r.When)}
			if pairs[key]++; pairs[key] == 1 {
				rules = append(rules, key)
			}
		}
	}
	t := view.Table{Title: "Alert rules", Empty: "None.",
		Columns: []view.Column{{Name: "Rule"}, {Name: "Severity"}, {Name: "Fires on", Wide: true}, {Name: "Pairs", Numeric: true}}}
	for _, r := range rules {
		t.Add(r.name, r.severity, r.condition, humanize.Count(pairs[r]))
	}
	return t
}

func rulesOf(s engine.Settings) []alerts.Rule {
	if s.Rules != nil {
		return s.Rules
	}
	return []alerts.Rule{{Name: engine.DefaultRule, Severity: alerts.Warning, When: alerts.Jump{FalseAlarmEvery: s.FalseAlarmEvery}}}
}

func condition(when alerts.Condition) string {
	switch when := when.(type) {
	case alerts.Jump:
		return "a jump in tail dependence, with a false alarm every " + humanize.Counted(int64(when.FalseAlarmEvery), "tick")
	case alerts.Drop:
		return "a drop in tail dependence, with a false alarm every " + humanize.Counted(int64(when.FalseAlarmEvery), "tick")
	case alerts.Level:
		side := "above"
		if when.Below {
			side = "below"
		}
		if when.Percentile {
			side += " percentile"
		}
		return fmt.Sprintf("%s %s %g for %s; clears at %g",
			when.Field.Name(), side, when.Threshold, humanize.Counted(max(when.ForTicks, 1), "tick"), when.Clear)
	case alerts.Crash:
		series, limit := "X", humanize.Percent(when.Above)
		if when.OfY {
			series = "Y"
		}
		if when.Percentile > 0 {
			limit = fmt.Sprintf("percentile %g of its own moves", when.Percentile)
		}
		return fmt.Sprintf("a move of %s into its tail by over %s in one tick", series, limit)
	default:
		return "both series beyond their value at risk on one tick"
	}
}
