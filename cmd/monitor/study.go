package main

import (
	"bufio"
	"context"
	"fmt"
	"slices"

	"cotail/internal/offline/report"
	"cotail/internal/offline/study"
)

func init() {
	register("study", groupTry, "Repeat the paper's Monte Carlo experiments.", &studyCmd{})
}

type studyCmd struct {
	Seed  uint64   `default:"1" help:"The same seed gives the same figures."`
	Runs  int      `default:"1000" help:"Samples to draw from each model."`
	N     int      `name:"n" default:"1000" help:"Observations in each sample."`
	Model []string `enum:"linear,t,linear-heavy" placeholder:"NAME" help:"linear, t or linear-heavy; repeatable (default: all)."`
	JSON  bool     `help:"Print a JSON line for each model, estimator and k in place of the tables."`

	Report reportFlag `embed:""`
}

func (*studyCmd) Help() string {
	return `It draws from models whose tails are known exactly, and gives each estimator's mean,
standard deviation and root mean squared error, and how often its 95% interval covers.

Example:

    monitor study --report study.html
    monitor study --model t --runs 5000 --json`
}

func (c *studyCmd) Run(ctx context.Context, con console) error {
	const mostRuns, fewestN, mostN = 100_000, 100, 1_000_000
	switch {
	case c.Runs < 2 || c.Runs > mostRuns:
		return usageError{fmt.Errorf("--runs: %d is out of range; use 2 to %d", c.Runs, mostRuns)}
	case c.N < fewestN || c.N > mostN:
		return usageError{fmt.Errorf("--n: %d is out of range; use %d to %d", c.N, fewestN, mostN)}
	}
	if err := c.Report.check(nil); err != nil {
		return err
	}
	plan := study.Plan{Seed: c.Seed, Runs: c.Runs, N: c.N, Models: study.Models()}
	if len(c.Model) > 0 {
		plan.Models = slices.DeleteFunc(plan.Models, func(m study.Model) bool { return !slices.Contains(c.Model, m.Name) })
	}
	bar := con.progress("simulating", int64(plan.Runs*len(plan.Models)))
	result, err := study.Run(ctx, plan, bar.add)
	bar.done()
	if err != nil {
		return err
	}
	if err := c.Report.write(con, func() report.Report { return report.Study(result) }); err != nil {
		return err
	}

	out := bufio.NewWriter(con.out)
	if !c.JSON {
		result.WriteText(out)
	} else if err := result.WriteJSON(out); err != nil {
		return err
	}
	return out.Flush()
}
