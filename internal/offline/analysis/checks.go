package analysis

import (
	"fmt"
	"math"

	"cotail/internal/format/humanize"
	"cotail/internal/format/nullable"
)

// A Check is one way to reach the figures at p. Those rest on an extrapolation,
// whose bias no interval shows; ways that disagree do.
type Check struct {
	Method string         `json:"method"` // "hill", "corrected", "given" or "sample"
	Ticks  int            `json:"ticks"`  // the largest X that it rests on
	Alpha  nullable.Float `json:"alpha"`
	VaRX   nullable.Float `json:"var_x"`
	ESX    nullable.Float `json:"es_x"`
	MES    nullable.Float `json:"mes"`
}

// Label names the check for people.
func (c Check) Label() string {
	switch c.Method {
	case "hill":
		return "Hill's index"
	case "corrected":
		return "with --correct-bias"
	case "given":
		return "the index given"
	default:
		return fmt.Sprintf("the %s largest as they were", humanize.Count(c.Ticks))
	}
}

// crossCheck fits the tail in each way, and looks at the sample itself if enough
// of it lies beyond the value at risk.
func crossCheck(p *prepared) ([]Check, error) {
	const fewestBeyond = 5
	type f = nullable.Float
	var checks []Check
	chosen := p.fit.Options()
	for _, method := range []string{"given", "hill", "corrected"} {
		o := chosen
		if method != "given" {
			o.Alpha, o.CorrectBias = 0, method == "corrected"
		} else if o.Alpha == 0 {
			continue
		}
		fit, err := p.sample.Fit(o)
		if err != nil {
			return nil, err
		}
		e := p.estimate(fit)
		checks = append(checks, Check{method, o.KAlpha, f(e.Alpha), f(e.VaRX), f(e.ESX), f(e.MES)})
	}

	seen := Check{Method: "sample", Ticks: int(chosen.P * float64(p.sample.Len())), Alpha: f(math.NaN())}
	if seen.Ticks < fewestBeyond {
		return checks, nil
	}
	for i, rank := range ranks(p.series[0]) {
		x, y := p.series[0][i]*p.scales[0], p.series[1][i]*p.scales[1]
		if rank < seen.Ticks {
			seen.ESX += f(x / float64(seen.Ticks))
			seen.MES += f(y / float64(seen.Ticks))
		} else if rank == seen.Ticks {
			seen.VaRX = f(x)
		}
	}
	return append(checks, seen), nil
}

// departsFromPareto reports whether the estimate uses Hill's index although the corrected one
// is higher than chance would explain, at one-sided 2.5%. In a Pareto tail the
// ratio of the two has the standard error 2/√k_α.
func (r Result) departsFromPareto() bool {
	o := r.Settings.Options
	if o.Alpha > 0 || o.CorrectBias {
		return false
	}
	hill, corrected := r.Checks[0].Alpha, r.Checks[1].Alpha
	return float64(1-hill/corrected) > 1.96*2/math.Sqrt(float64(o.KAlpha))
}
