package study

import (
	"encoding/json"
	"fmt"
	"io"
	"text/tabwriter"

	"cotail/estimators"
	"cotail/internal/format/humanize"
	"cotail/internal/format/nullable"
)

// WriteJSON writes a line for each cell.
func (r Result) WriteJSON(w io.Writer) error {
	type line struct {
		Model string `json:"model"`
		Seed  uint64 `json:"seed"`
		Runs  int    `json:"runs"`
		N     int    `json:"n"`
		Cell
	}
	lines := json.NewEncoder(w)
	for _, e := range r.Experiments {
		for _, c := range e.Cells {
			if err := lines.Encode(line{e.Model.Name, r.Seed, r.Runs, r.N, c}); err != nil {
				return err
			}
		}
	}
	return nil
}

// Finding says in a sentence how the estimators compare in one experiment.
func (r Result) Finding(e Experiment) string {
	k, quantity := r.UsualK(), TDC
	if e.Model.Alpha <= 2 {
		quantity = CTE
	}
	known := e.Cell(Design{quantity, KnownAlpha, estimators.Raw, k, 0})
	hill := e.Cell(Design{quantity, HillAlpha, estimators.Raw, k, k})
	empirical := e.Cell(Design{quantity, Empirical, estimators.Raw, k, 0})
	s := fmt.Sprintf("At k = %d the sd of %s is %s for the empirical estimator, and for the quasi-spectral one %s with α known and %s with Hill's at k_α = k",
		k, quantity, figure(empirical.SD), figure(known.SD), figure(hill.SD))
	if quantity == CTE {
		s += fmt.Sprintf("; the single worst run makes up %s, %s and %s of those variances",
			percent(empirical.WorstShare), percent(known.WorstShare), percent(hill.WorstShare))
	}
	return s + "."
}

// WriteText writes the study as tables.
func (r Result) WriteText(w io.Writer) {
	// A line without a tab ends a table, so each has columns of its own.
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(t, "%s of %s from each model, seed %d.\n", humanize.Counted(r.Runs, "sample"), humanize.Counted(r.N, "observation"), r.Seed)
	fmt.Fprintln(t, "Entries are mean ± sd (RMSE), with raw margins.")
	for _, e := range r.Experiments {
		fmt.Fprintf(t, "\n%s: %s\n%s\n", e.Model.Name, e.Model.Description, humanize.Wrap(r.Finding(e), ""))
		r.writeGrid(t, e, TDC)
		r.writeGrid(t, e, CTE)
	}
	r.writeUsual(t, "the bias ± sd", func(c Cell) string {
		return fmt.Sprintf("%+.3f ± %s", float64(c.Mean)-c.Truth, figure(c.SD))
	})
	r.writeUsual(t, "how often the 95% interval held the estimator's own mean / the true value", func(c Cell) string {
		return fmt.Sprintf("%s / %6s", percent(c.CoversMean), percent(c.CoversTruth))
	})
	_ = t.Flush() // w reports its own errors
}

// rows returns a design for each estimator of a quantity.
func (r Result) rows(q Quantity) []Design {
	rows := []Design{{Quantity: q, Estimator: Empirical}, {Quantity: q, Estimator: KnownAlpha}}
	for _, kAlpha := range r.KAlphas() {
		rows = append(rows, Design{Quantity: q, Estimator: HillAlpha, KAlpha: kAlpha})
	}
	return rows
}

// Label names the design's estimator for people.
func (d Design) Label() string {
	switch d.Estimator {
	case KnownAlpha:
		return "known α"
	case HillAlpha:
		return fmt.Sprintf("Hill, k_α = %d", d.KAlpha)
	case CorrectedAlpha:
		return fmt.Sprintf("corrected, k_α = %d", d.KAlpha)
	default:
		return "empirical"
	}
}

func (r Result) writeGrid(w io.Writer, e Experiment, q Quantity) {
	fmt.Fprintf(w, "\n  true %s %.4f", q, e.Model.truth(q, estimators.Raw))
	for _, k := range r.Ks() {
		fmt.Fprintf(w, "\tk = %d", k)
	}
	missing := 0
	for _, d := range r.rows(q) {
		fmt.Fprintf(w, "\n  %s", d.Label())
		for _, k := range r.Ks() {
			d.K, d.Margins = k, estimators.Raw
			c := e.Cell(d)
			fmt.Fprintf(w, "\t%s ± %s (%s)", figure(c.Mean), figure(c.SD), figure(c.RMSE))
			missing = max(missing, c.Missing)
		}
	}
	fmt.Fprintln(w)
	if missing > 0 {
		fmt.Fprintf(w, "  An entry leaves out up to %s in which Hill's α was at most 1.\n", humanize.Counted(missing, "run"))
	}
}

// writeUsual writes what each quasi-spectral estimator gave at the default k.
func (r Result) writeUsual(w io.Writer, heading string, entry func(Cell) string) {
	fmt.Fprintf(w, "\nAt k = %d, %s\n\n  model\testimator\ttdc, raw\tcte\tmes at 1%%\ttdc, scaled\n", r.UsualK(), heading)
	for _, e := range r.Experiments {
		for _, d := range append(r.rows(TDC)[1:], r.corrected()) {
			d.K = r.UsualK()
			fmt.Fprintf(w, "  %s\t%s", e.Model.Name, d.Label())
			for _, column := range withIntervals(d) {
				fmt.Fprintf(w, "\t%s", entry(e.Cell(column)))
			}
			fmt.Fprintln(w)
		}
	}
}

func figure(v nullable.Float) string  { return humanize.Fixed(float64(v), 3) }
func percent(v nullable.Float) string { return humanize.Fixed(100*float64(v), 1) + "%" }
