package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"cotail/internal/offline/atomicfile"
	"cotail/internal/offline/replay"
)

// load reads the files. The book is nil unless a flag asks for one.
func (c *replayCmd) load(ctx context.Context, con console) (*replay.BookJob, []replay.Job, error) {
	if !c.Book.wanted() && c.BookEstimates == "" && c.WhatIf == 0 {
		jobs, err := loadJobs(ctx, con, c.Settings, c.Input, c.Files)
		return nil, jobs, err
	}
	if err := c.checkBookOutputs(); err != nil {
		return nil, nil, err
	}
	job, jobs, err := loadBook(ctx, con, c.Book, c.Settings, c.Input, c.Files)
	if err == nil && c.WhatIf != 0 {
		job.Settings.WhatIf = float64(c.WhatIf)
	}
	return job, jobs, err
}

func (c *replayCmd) checkBookOutputs() error {
	if err := refuseOverwrite("--estimates", c.Estimates, []string{c.Book.Positions}); err != nil || c.BookEstimates == "" {
		return err
	}
	if _, err := replay.FormatOf(c.BookEstimates); err != nil {
		return usageError{fmt.Errorf("--book-estimates: %w", err)}
	}
	if filepath.Clean(c.BookEstimates) == filepath.Clean(c.Estimates) {
		return usageError{fmt.Errorf("--estimates and --book-estimates both name %s; give each a file of its own", c.Estimates)}
	}
	return refuseOverwrite("--book-estimates", c.BookEstimates, slices.Concat(c.Files, []string{c.Book.Positions}))
}

// replayBook runs the book, and writes its estimates if they are wanted.
func (c *replayCmd) replayBook(ctx context.Context, con console, job *replay.BookJob, opts replay.BookOptions) (result *replay.BookResult, err error) {
	bar := con.progress("replaying the book", int64(len(job.Grid.X.Times)))
	defer bar.done()
	opts.Progress = bar.add
	if c.BookEstimates == "" {
		return replay.RunBook(ctx, *job, opts)
	}
	format, _ := replay.FormatOf(c.BookEstimates) // checked before the files were read
	err = atomicfile.Write(c.BookEstimates, func(w io.Writer) error {
		estimates := replay.NewBookWriter(w, format)
		opts.Observers = append(opts.Observers, estimates.Write)
		result, err = replay.RunBook(ctx, *job, opts)
		if err != nil {
			return err
		}
		return estimates.Flush()
	})
	return result, err
}

// printBook is the output of a replay with a book.
func (c *replayCmd) printBook(con console, out io.Writer, book *replay.BookResult, pairs []replay.Result) error {
	summary := out
	if c.JSON {
		summary = con.err
		if err := replay.WriteBookJSON(out, book, pairs); err != nil {
			return err
		}
	} else {
		replay.WriteBookTable(out, book, pairs)
		fmt.Fprintln(out)
	}
	replay.WriteSummary(summary, pairs)
	fmt.Fprintln(summary)
	replay.WriteBookSummary(summary, book)
	return nil
}
