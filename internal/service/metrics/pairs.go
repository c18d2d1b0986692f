package metrics

import (
	"math"
	"slices"
	"strings"
	"time"

	dto "github.com/prometheus/client_model/go"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/stream"
)

// figures are the fields of an estimate that have a gauge. Each is a series for
// every pair, so those that follow from others are left to the estimate topic.
var figures = map[string]string{
	"alpha":         "Tail index of X.",
	"tdc":           "Tail dependence coefficient: the chance that Y is extreme when X is.",
	"tdc_lo":        "Lower end of the 95% interval of the tail dependence coefficient.",
	"tdc_hi":        "Upper end of the 95% interval of the tail dependence coefficient.",
	"tdc_empirical": "Share of X's exceedances on which Y was extreme.",
	"var_x":         "Loss that X exceeds with probability p.",
	"es_x":          "Expected loss of X beyond var_x.",
	"mes":           "Expected loss of Y when X exceeds var_x.",
}

func pairFamilies(pairs []stream.PairStatus, now time.Time) []*dto.MetricFamily {
	type row = stream.PairStatus
	slices.SortFunc(pairs, func(a, b row) int { return strings.Compare(a.Pair, b.Pair) })

	columns := []column[row]{
		{"pair_last_tick_age_seconds", "Time since the Kafka timestamp of the pair's last accepted tick.",
			func(p *row) float64 { return age(p.Arrived, now) }},
		{"pair_window_fill_ratio", "How full the window is. Estimates start at 1.",
			func(p *row) float64 { return float64(p.Status.Filled) / float64(p.Status.Window) }},
		{"pair_detector_ratio", "How near the jump detector is to firing, from 0 to 1.",
			func(p *row) float64 { return p.Status.Detector }},
		// Gauges, as they go back a little when a pair is restored from a checkpoint.
		{"pair_var_breaches", "Ticks on which X went beyond the var_x forecast for them.",
			func(p *row) float64 { return float64(p.Status.Breaches.Count) }},
		{"pair_var_breaches_expected", "How many such ticks there should have been.",
			func(p *row) float64 { return p.Status.Breaches.Expected }},
	}
	for field := range estimators.Fields() {
		if help, ok := figures[field.Name()]; ok {
			columns = append(columns, column[row]{"pair_" + field.Name(), help, func(p *row) float64 {
				if p.Status.Reading == nil {
					return math.NaN()
				}
				return field.Of(&p.Status.Reading.Estimate)
			}})
		}
	}

	firing := newFamily(dto.MetricType_GAUGE, "pair_firing", "1 for each alert that is firing.")
	withheld := newFamily(dto.MetricType_GAUGE, "pair_firing_since_warm_up",
		"1 for each alert that fired during warm-up, and waits for a live tick to be sent.")
	flagged := newFamily(dto.MetricType_GAUGE, "pair_flag", "1 for each flag on the pair's estimate.")
	for i := range pairs {
		p := &pairs[i]
		addAlerts(firing, p.Pair, p.Status.Firing)
		addAlerts(withheld, p.Pair, p.Status.Withheld)
		if p.Status.Reading != nil {
			for _, name := range p.Status.Reading.Flags.Names() {
				flagged.Metric = append(flagged.Metric, gaugeSeries(1, label("flag", name), label("pair", p.Pair)))
			}
		}
	}
	return append(table(pairs, func(p *row) *dto.LabelPair { return label("pair", p.Pair) }, columns), firing, withheld, flagged)
}

func addAlerts(f *dto.MetricFamily, pair string, open []alerts.Alert) {
	for _, a := range open {
		f.Metric = append(f.Metric, gaugeSeries(1, label("pair", pair), label("rule", a.Rule), label("severity", string(a.Severity))))
	}
}
