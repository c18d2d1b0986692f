package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"cotail/internal/format/humanize"
	"cotail/internal/offline/backtest"
	"cotail/internal/offline/parallel"
	"cotail/internal/offline/replay"
	"cotail/internal/offline/report"
)

func init() {
	register("backtest", groupHistory, "Set each forecast against what happened next.", &backtestCmd{})
}

type backtestCmd struct {
	Files []string `arg:"" name:"file" help:"Price files; - is standard input. The first series is X, each other one a Y."`
	JSON  bool     `help:"Print a JSON line for each pair in place of the tables."`

	Book     bookFlags     `embed:""`
	Report   reportFlag    `embed:""`
	Settings settingsFlags `embed:""`
	Input    inputFlags    `embed:""`
}

func (*backtestCmd) Help() string {
	return `It counts the ticks on which X broke var_x, in all, by time of day and by volatility,
and tests their number and their independence. It compares es_x and mes with the losses on those
ticks, and gives the FZ0 score and the Basel traffic light. Historical simulation on the same window
stands beside it. With --book it tests the book's var and es in their place, and each holding's
contribution.

Example:

    monitor backtest spy.csv tlt.csv
    monitor backtest index.csv stocks.csv --p 0.025 --json
    monitor backtest index.csv stocks.csv --book equities --positions positions.csv`
}

func (c *backtestCmd) Run(ctx context.Context, con console) error {
	if err := c.Report.check(c.Files); err != nil {
		return err
	}
	if c.Book.wanted() {
		return c.runBook(ctx, con)
	}
	jobs, err := loadJobs(ctx, con, c.Settings, c.Input, c.Files)
	if err != nil {
		return err
	}
	results, err := c.backtest(ctx, con, jobs)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(results, func(r backtest.Result) bool { return r.Forecasts+r.Degenerate > 0 }) {
		return fmt.Errorf("%s: %s", humanize.Name(results[0].Pair.Name), results[0].Finding())
	}
	for _, r := range results {
		for _, warning := range r.Warnings() {
			con.notice("%s: %s", humanize.Name(r.Pair.Name), warning)
		}
	}
	if err := c.Report.write(con, func() report.Report { return report.Backtest(results).WithData(pairsOf(jobs)) }); err != nil {
		return err
	}

	out := bufio.NewWriter(con.out)
	if !c.JSON {
		backtest.WriteText(out, results)
	} else if err := writeJSONLines(out, results); err != nil {
		return err
	}
	return out.Flush()
}

func (*backtestCmd) backtest(ctx context.Context, con console, jobs []replay.Job) ([]backtest.Result, error) {
	bar := con.progress("backtesting", ticksIn(jobs))
	defer bar.done()
	return parallel.Map(ctx, jobs, func(ctx context.Context, _ int, job replay.Job) (backtest.Result, error) {
		return backtest.Run(ctx, job.Pair, job.Settings, bar.add)
	})
}

func writeJSONLines[R any](w io.Writer, results []R) error {
	lines := json.NewEncoder(w)
	for _, r := range results {
		if err := lines.Encode(r); err != nil {
			return err
		}
	}
	return nil
}
