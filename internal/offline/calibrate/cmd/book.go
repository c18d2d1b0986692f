package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"cotail/internal/offline/calibrate/books"
)

type bookCmd struct {
	Seed    uint64    `default:"3" help:"Seed of the markets. The detector was tuned with 1 and 2."`
	Ticks   int       `default:"600000" help:"Ticks of each market on which false alarms are counted."`
	Members []int     `default:"3,20,100" help:"Sizes of book."`
	Windows []int     `default:"1000" help:"Sizes of window."`
	Every   []float64 `default:"1000,5000" help:"Settings of false_alarm_every."`
	Runs    int       `default:"300" help:"Runs of each change."`
	Only    string    `default:"both" enum:"both,alarms,delays" help:"Which tables to print: both, alarms or delays."`
}

func (c *bookCmd) Validate() error {
	switch {
	case c.Ticks < 100_000 || c.Runs < 10:
		return fmt.Errorf("%d ticks and %d runs are too few; use at least --ticks 100000 and --runs 10", c.Ticks, c.Runs)
	case len(c.Members)*len(c.Windows)*len(c.Every) == 0 || slices.Min(c.Members) < 1 || slices.Min(c.Windows) < 2 || slices.Min(c.Every) < 1:
		return fmt.Errorf("--members and --every need numbers from 1, and --windows from 2")
	}
	return nil
}

func (c *bookCmd) Run(ctx context.Context) error {
	if c.Only != "delays" {
		study := books.AlarmStudy{Markets: books.Markets(c.Members...), Windows: c.Windows, Settings: c.Every, Ticks: c.Ticks, Seed: c.Seed}
		spacings, err := study.Run(ctx)
		if err != nil {
			return err
		}
		fmt.Println(study.Markdown(spacings))
	}
	if c.Only != "alarms" {
		study := books.DelayStudy{Changes: books.Changes(), Runs: c.Runs, Ticks: c.Ticks, Seed: c.Seed}
		delays, err := study.Run(ctx)
		if err != nil {
			return err
		}
		fmt.Print(study.Markdown(delays))
	}
	return nil
}

type bookTableCmd struct {
	Ticks int    `default:"3000000" help:"Ticks for each size of window."`
	Out   string `default:"internal/engine/book/pooled/table.go" help:"File to write."`
}

func (c *bookTableCmd) Run(ctx context.Context) error {
	source, err := books.Table(ctx, c.Ticks)
	if err != nil {
		return err
	}
	return os.WriteFile(c.Out, source, 0o644)
}
