package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"

	"cotail/internal/config"
	"cotail/internal/offline/atomicfile"
	"cotail/internal/offline/replay"
	"cotail/internal/offline/report"
)

func init() {
	register("replay", groupHistory, "Run a history through the monitor, with no broker.", &replayCmd{})
}

type replayCmd struct {
	Files     []string `arg:"" name:"file" help:"Price files; - is standard input. The first series is X, each other one a Y."`
	Estimates string   `placeholder:"PATH" help:"Write every estimate to a .csv or .jsonl file."`
	JSON      bool     `help:"Print alerts as JSON Lines in place of the table. The summary goes to standard error."`

	Book          bookFlags   `embed:""`
	BookEstimates string      `group:"Book" placeholder:"PATH" help:"Write every estimate of the book to a .jsonl or .csv file."`
	WhatIf        config.Fall `group:"Book" placeholder:"FALL" help:"The fall of X whose cost to the book is shown (default: 5%)."`

	Report   reportFlag    `embed:""`
	Settings settingsFlags `embed:""`
	Input    inputFlags    `embed:""`
}

func (*replayCmd) Help() string {
	return `It gives the estimates and alerts that the service would have given on the same ticks.

Example:

    monitor replay spy.csv tlt.csv --report spy-tlt.html
    monitor replay index.csv stocks.csv --y AAPL --y XOM --window 500 --estimates out.csv
    monitor replay index.csv stocks.csv --book equities --positions positions.csv`
}

func (c *replayCmd) Run(ctx context.Context, con console) error {
	var opts replay.Options
	if c.Estimates != "" {
		var err error
		if opts.Format, err = replay.FormatOf(c.Estimates); err != nil {
			return usageError{fmt.Errorf("--estimates: %w", err)}
		}
		if err := refuseOverwrite("--estimates", c.Estimates, c.Files); err != nil {
			return err
		}
	}
	if err := c.Report.check(c.Files); err != nil {
		return err
	}
	bookJob, jobs, err := c.load(ctx, con)
	if err != nil {
		return err
	}
	recorder, bookRecorder := report.NewRecorder(len(jobs)), new(report.BookRecorder)
	var bookOpts replay.BookOptions
	if c.Report.wanted() && bookJob != nil {
		bookOpts.Observers = append(bookOpts.Observers, bookRecorder.Observe)
	} else if c.Report.wanted() {
		opts.Observe = recorder.Observe
	}
	results, err := c.replay(ctx, con, jobs, opts)
	if err != nil {
		return err
	}
	for i := range results {
		for _, warning := range results[i].Warnings() {
			con.notice("%s", warning)
		}
	}
	var book *replay.BookResult
	if bookJob != nil {
		book, err = c.replayBook(ctx, con, bookJob, bookOpts)
		if err != nil {
			return err
		}
		for _, warning := range book.Warnings() {
			con.notice("%s", warning)
		}
	}
	err = c.Report.write(con, func() report.Report {
		if book != nil {
			return bookRecorder.Report(book, results).WithData(pairsOf(jobs))
		}
		return recorder.Report(results).WithData(pairsOf(jobs))
	})
	if err != nil {
		return err
	}

	out := bufio.NewWriter(con.out)
	if book != nil {
		return errors.Join(c.printBook(con, out, book, results), out.Flush())
	}
	if c.JSON {
		if err := replay.WriteJSON(out, results); err != nil {
			return err
		}
		defer replay.WriteSummary(con.err, results)
		return out.Flush()
	}
	replay.WriteTable(out, results)
	fmt.Fprintln(out)
	replay.WriteSummary(out, results)
	return out.Flush()
}

func (c *replayCmd) replay(ctx context.Context, con console, jobs []replay.Job, opts replay.Options) (results []replay.Result, err error) {
	bar := con.progress("replaying", ticksIn(jobs))
	defer bar.done()
	opts.Progress = bar.add

	run := func(estimates io.Writer) error {
		opts.Estimates = estimates
		results, err = replay.Run(ctx, jobs, opts)
		return err
	}
	if c.Estimates == "" {
		err = run(nil)
	} else {
		err = atomicfile.Write(c.Estimates, run)
	}
	return results, err
}
