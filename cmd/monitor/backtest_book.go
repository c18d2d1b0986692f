package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"cotail/internal/format/humanize"
	"cotail/internal/offline/backtest"
	"cotail/internal/offline/report"
)

func (c *backtestCmd) runBook(ctx context.Context, con console) error {
	job, jobs, err := loadBook(ctx, con, c.Book, c.Settings, c.Input, c.Files)
	if err != nil {
		return err
	}
	if len(job.Positions) == 0 {
		return usageError{errors.New("a book without positions has no forecast to test; give --positions")}
	}
	bar := con.progress("backtesting", int64(len(job.Grid.X.Times)))
	result, err := backtest.RunBook(ctx, *job, bar.add)
	bar.done()
	if err != nil {
		return err
	}
	for _, warning := range result.Replay.Warnings() {
		con.notice("%s", warning)
	}
	if result.Forecasts == 0 {
		return fmt.Errorf("%s: %s", humanize.Name(job.Name), result.Finding())
	}
	for _, warning := range result.Warnings() {
		con.notice("%s: %s", humanize.Name(job.Name), warning)
	}
	if err := c.Report.write(con, func() report.Report { return report.BookBacktest(result).WithData(pairsOf(jobs)) }); err != nil {
		return err
	}
	if c.JSON {
		return json.NewEncoder(con.out).Encode(result)
	}
	out := bufio.NewWriter(con.out)
	backtest.WriteBookText(out, result)
	return out.Flush()
}
