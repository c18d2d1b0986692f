// Package study repeats the Monte Carlo experiments of Kulik and Tong, and
// measures how often the estimators' intervals cover.
package study

import (
	"context"
	"hash/fnv"
	"math/rand/v2"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"cotail/estimators"
)

const tailProbability = 0.01

// A Plan says how large a study is. The same Plan gives the same figures on any
// number of processors, and a model's figures do not depend on the other models.
type Plan struct {
	Seed   uint64
	Runs   int // samples drawn from each model; at least 2
	N      int // observations in each; at least 100
	Models []Model
}

// Ks returns the paper's numbers of exceedances.
func (p Plan) Ks() []int { return p.percents(5, 10, 20, 30, 40) }

// KAlphas returns the paper's numbers of order statistics for Hill's estimator.
func (p Plan) KAlphas() []int { return p.percents(5, 10, 20, 40) }

// UsualK returns the default k, at which intervals are examined.
func (p Plan) UsualK() int { return p.N / 10 }

func (p Plan) percents(shares ...int) []int {
	for i := range shares {
		shares[i] = shares[i] * p.N / 100
	}
	return shares
}

// designs lists the paper's grid, which has raw margins, and what the intervals
// need besides. Designs that one fit can serve stand together.
func (p Plan) designs() []Design {
	var all []Design
	for _, k := range p.Ks() {
		for _, kAlpha := range append([]int{0}, p.KAlphas()...) {
			estimator := HillAlpha
			if kAlpha == 0 {
				estimator = KnownAlpha
				all = append(all, Design{TDC, Empirical, estimators.Raw, k, 0}, Design{CTE, Empirical, estimators.Raw, k, 0})
			}
			figures := withIntervals(Design{Estimator: estimator, K: k, KAlpha: kAlpha})
			if k != p.UsualK() {
				figures = figures[:2] // the paper's
			}
			all = append(all, figures...)
		}
	}
	all = append(all, withIntervals(p.corrected())...)
	return append(all, Design{TDC, Empirical, estimators.Scaled, p.UsualK(), 0})
}

// corrected is the bias correction at the default k and k_α.
func (p Plan) corrected() Design {
	return Design{Estimator: CorrectedAlpha, K: p.UsualK(), KAlpha: p.KAlphas()[0]}
}

// withIntervals returns d for each figure that has an interval.
func withIntervals(d Design) []Design {
	return []Design{
		{TDC, d.Estimator, estimators.Raw, d.K, d.KAlpha},
		{CTE, d.Estimator, estimators.Raw, d.K, d.KAlpha},
		{MES, d.Estimator, estimators.Raw, d.K, d.KAlpha},
		{TDC, d.Estimator, estimators.Scaled, d.K, d.KAlpha},
	}
}

// A Result is a finished study.
type Result struct {
	Plan
	Experiments []Experiment // one for each model
}

// An Experiment is the study of one model.
type Experiment struct {
	Model Model
	Cells []Cell
}

// Cell returns the results of a design, or the zero Cell if it was not studied.
func (e Experiment) Cell(d Design) Cell {
	if i := slices.IndexFunc(e.Cells, func(c Cell) bool { return c.Design == d }); i >= 0 {
		return e.Cells[i]
	}
	return Cell{}
}

// Run carries out a plan. It calls progress, concurrently, with 1 after each run.
func Run(ctx context.Context, p Plan, progress func(runs int)) (Result, error) {
	return p.run(ctx, p.designs(), progress)
}

func (p Plan) run(ctx context.Context, designs []Design, progress func(runs int)) (Result, error) {
	r := Result{Plan: p}
	for _, model := range p.Models {
		draws := make([][]draw, len(designs))
		for i := range draws {
			draws[i] = make([]draw, p.Runs)
		}
		var group errgroup.Group
		group.SetLimit(runtime.GOMAXPROCS(0))
		for run := 0; run < p.Runs && ctx.Err() == nil; run++ {
			group.Go(func() error {
				defer progress(1)
				return p.runOnce(model, run, designs, draws)
			})
		}
		if err := group.Wait(); err != nil {
			return Result{}, err
		}
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		e := Experiment{Model: model}
		for i, d := range designs {
			e.Cells = append(e.Cells, newCell(d, model.truth(d.Quantity, d.Margins), draws[i]))
		}
		r.Experiments = append(r.Experiments, e)
	}
	return r, nil
}

// runOnce draws one sample, and fills in draws[i][run] for each design i.
func (p Plan) runOnce(model Model, run int, designs []Design, draws [][]draw) error {
	name := fnv.New32a()
	name.Write([]byte(model.Name))
	rng := rand.New(rand.NewPCG(p.Seed, uint64(name.Sum32())<<32|uint64(run)))
	x, y := make([]float64, p.N), make([]float64, p.N)
	for i := range x {
		x[i], y[i] = model.draw(rng)
	}
	sample, err := estimators.NewSample(x, y)
	if err != nil {
		return err
	}
	var fitted estimators.Options
	var estimate estimators.Estimate
	for i, d := range designs {
		o := estimators.Options{K: d.K, KAlpha: d.KAlpha, Margins: d.Margins, P: tailProbability, CorrectBias: d.Estimator == CorrectedAlpha}
		if d.KAlpha == 0 {
			o.Alpha = model.Alpha
		}
		if o != fitted {
			fit, err := sample.Fit(o)
			if err != nil {
				return err
			}
			fitted, estimate = o, fit.Estimate()
		}
		draws[i][run] = d.read(&estimate)
	}
	return nil
}
