package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"slices"

	"cotail/internal/config"
	"cotail/internal/format/humanize"
	"cotail/internal/marketdata"
	"cotail/internal/offline/analysis"
	"cotail/internal/offline/parallel"
	"cotail/internal/offline/report"
)

func init() {
	register("analyze", groupHistory, "Apply every estimator to a whole history.", &analyzeCmd{})
}

type analyzeCmd struct {
	Files []string `arg:"" name:"file" help:"Price files; - is standard input. The first series is X, each other one a Y."`
	Given []string `placeholder:"NAME" sep:"none" help:"A further series that is extreme along with X; repeatable."`
	JSON  bool     `help:"Print a JSON line for each pair in place of the tables."`

	Report   reportFlag    `embed:""`
	Settings settingsFlags `embed:""`
	Input    inputFlags    `embed:""`
}

func (*analyzeCmd) Help() string {
	return `It shows how the estimates depend on k, suggests one, and says where the theory does not
fit. The window is the whole history, unless --window keeps only its end.

Example:

    monitor analyze sp500.csv nasdaq.csv
    monitor analyze index.csv stocks.csv --y JPM --given BAC --filter ewma`
}

func (c *analyzeCmd) Run(ctx context.Context, con console) error {
	if err := c.Report.check(c.Files); err != nil {
		return err
	}
	cfg, err := config.LoadForSamples(c.Settings.Config, c.Settings.Settings)
	if err != nil {
		return usageIfFlag(err)
	}
	c.Input.allowUntimed = true
	h, err := c.Input.load(ctx, con, cfg, c.Files)
	if err != nil {
		return err
	}
	pairs, err := c.pairs(h)
	if err != nil {
		return err
	}
	for i := range pairs {
		checkTails(con, &pairs[i], cfg.Sample(pairs[i].Name).Tails)
	}
	results, err := c.analyze(ctx, con, cfg, pairs)
	if err != nil {
		return err
	}
	if err := analysis.AddJoint(results, h, c.Given); err != nil {
		return err
	}
	if err := c.Report.write(con, func() report.Report { return report.Analysis(results).WithData(pairs) }); err != nil {
		return err
	}

	out := bufio.NewWriter(con.out)
	if !c.JSON {
		analysis.WriteText(out, results)
	} else if err := writeJSONLines(out, results); err != nil {
		return err
	}
	return out.Flush()
}

// pairs leaves out the series that are conditions.
func (c *analyzeCmd) pairs(h *marketdata.History) ([]marketdata.Pair, error) {
	pairs, err := h.Pairs()
	if err != nil {
		return nil, usageIfFlag(err)
	}
	x := pairs[0].XName
	for i, name := range c.Given {
		a, err := h.Align(x, name)
		if err != nil {
			return nil, fmt.Errorf("--given: %w", usageIfFlag(err))
		}
		if c.Given[i] = a.Names[1]; c.Given[i] == x {
			return nil, usageError{fmt.Errorf("--given: %s is X, which is a condition already; name another series", humanize.Name(x))}
		}
	}
	c.Given = slices.Compact(slices.Sorted(slices.Values(c.Given)))
	pairs = slices.DeleteFunc(pairs, func(p marketdata.Pair) bool { return slices.Contains(c.Given, p.YName) })
	if len(pairs) == 0 {
		return nil, usageError{errors.New("--given leaves no series to be Y; add one, or drop a condition")}
	}
	return pairs, nil
}

// analyze fails for a history that is too short only if all are.
func (*analyzeCmd) analyze(ctx context.Context, con console, cfg *config.Config, pairs []marketdata.Pair) ([]analysis.Result, error) {
	bar := con.progress("analyzing", int64(len(pairs)))
	defer bar.done()
	results, err := parallel.Map(ctx, pairs, func(_ context.Context, _ int, pair marketdata.Pair) (analysis.Result, error) {
		defer bar.add(1)
		r, err := analysis.Analyze(pair, analysis.Settings(cfg.Sample(pair.Name)))
		if _, ok := errors.AsType[*analysis.RangeError](err); ok {
			err = usageError{fmt.Errorf("%s: %w", humanize.Name(pair.Name), err)}
		}
		return r, err
	})
	if err == nil && !slices.ContainsFunc(results, func(r analysis.Result) bool { return r.Unfit == nil }) {
		err = fmt.Errorf("%s: %w", humanize.Name(results[0].Pair), results[0].Unfit)
	}
	return results, err
}
