package analysis

import (
	"encoding/json"
	"time"

	"cotail/estimators"
	"cotail/internal/format/nullable"
)

// MarshalJSON gives the result's line of "monitor analyze --json": the estimate
// message, and the rest of the analysis after it.
func (r Result) MarshalJSON() ([]byte, error) {
	if r.Unfit != nil {
		return json.Marshal(map[string]string{"pair": r.Pair, "error": r.Unfit.Error()})
	}
	rest, err := json.Marshal(struct {
		First              time.Time          `json:"first"`
		KAlpha             int                `json:"k_alpha"`
		Margins            estimators.Margins `json:"margins"`
		Filter             string             `json:"filter"`
		CorrectBias        bool               `json:"correct_bias"`
		Rejected           int                `json:"rejected"`
		ExtremalDependence nullable.Float     `json:"extremal_dependence"`
		SuggestedK         *int               `json:"suggested_k"`
		SuggestedKAlpha    *int               `json:"suggested_k_alpha"`
		Finding            string             `json:"finding"`
		Cautions           []string           `json:"cautions"`
		DataWarnings       []string           `json:"data_warnings,omitempty"`
		Given              *Joint             `json:"given,omitempty"`
		AllTargets         *Joint             `json:"all_targets,omitempty"`
		Checks             []Check            `json:"checks"`
		Curve              []CurvePoint       `json:"curve"`
		ByK                []sweepPoint       `json:"by_k"`
		Hill               []HillPoint        `json:"hill"`
	}{
		r.First, r.Settings.Options.KAlpha, r.Settings.Options.Margins, string(r.Settings.Filter), r.Settings.Options.CorrectBias,
		r.Rejected, nullable.Float(r.ExtremalDependence), found(r.Suggested.K), found(r.Suggested.KAlpha),
		r.Finding(), append([]string{}, r.Cautions()...), r.DataWarnings,
		r.Given, r.AllTargets, r.Checks, r.Curve, sweepPoints(r.ByK), r.Hill,
	})
	if err != nil {
		return nil, err
	}
	line := r.AppendJSON(nil)
	line[len(line)-1] = ',' // in place of the closing brace
	return append(line, rest[1:]...), nil
}

func found(k int) *int {
	if k == 0 {
		return nil
	}
	return &k
}

// A sweepPoint is the figures of an estimate that depend on k.
type sweepPoint struct {
	K            int              `json:"k"`
	TDC          nullable.Float   `json:"tdc"`
	TDCLo        nullable.Float   `json:"tdc_lo"`
	TDCHi        nullable.Float   `json:"tdc_hi"`
	TDCEmpirical nullable.Float   `json:"tdc_empirical"`
	CTE          nullable.Float   `json:"cte"`
	CTEEmpirical nullable.Float   `json:"cte_empirical"`
	MES          nullable.Float   `json:"mes"`
	MESEmpirical nullable.Float   `json:"mes_empirical"`
	Flags        estimators.Flags `json:"flags"`
}

func sweepPoints(estimates []estimators.Estimate) []sweepPoint {
	type f = nullable.Float
	points := make([]sweepPoint, len(estimates))
	for i, e := range estimates {
		points[i] = sweepPoint{
			e.K, f(e.TDC), f(e.TDCLo), f(e.TDCHi), f(e.TDCEmpirical),
			f(e.CTE), f(e.CTEEmpirical), f(e.MES), f(e.MESEmpirical), e.Flags,
		}
	}
	return points
}

// MarshalJSON implements [json.Marshaler].
func (p CurvePoint) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Level         float64        `json:"level"`
		QuasiSpectral nullable.Float `json:"probability"`
		Empirical     nullable.Float `json:"probability_empirical"`
	}{p.Level, nullable.Float(p.QuasiSpectral), nullable.Float(p.Empirical)})
}

// MarshalJSON implements [json.Marshaler].
func (p HillPoint) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		KAlpha int            `json:"k_alpha"`
		Alpha  nullable.Float `json:"alpha"`
		AlphaY nullable.Float `json:"alpha_y"`
	}{p.KAlpha, nullable.Float(p.Alpha), nullable.Float(p.AlphaY)})
}

// MarshalJSON implements [json.Marshaler]. It gives the expectation only of a
// lone target.
func (j *Joint) MarshalJSON() ([]byte, error) {
	line := struct {
		Targets              []string        `json:"targets"`
		Conditions           []string        `json:"conditions"`
		N                    int             `json:"n"`
		K                    int             `json:"k"`
		Count                int             `json:"count"`
		Probability          nullable.Float  `json:"probability"`
		ProbabilityEmpirical nullable.Float  `json:"probability_empirical"`
		CTE                  *nullable.Float `json:"cte,omitempty"`
		CTEEmpirical         *nullable.Float `json:"cte_empirical,omitempty"`
		Note                 string          `json:"note,omitempty"`
	}{
		Targets: j.Targets, Conditions: j.Conditions, N: j.N, K: j.K, Count: j.Probability.Count, Note: j.Note,
		Probability: nullable.Float(j.Probability.QuasiSpectral), ProbabilityEmpirical: nullable.Float(j.Probability.Empirical),
	}
	if len(j.Targets) == 1 {
		line.CTE, line.CTEEmpirical = new(nullable.Float(j.Expectation.QuasiSpectral)), new(nullable.Float(j.Expectation.Empirical))
	}
	return json.Marshal(line)
}
