// Command cmd prints the jump detector's false-alarm and delay tables, or fits
// its table of limits.
package main

import (
	"context"
	"fmt"
	"os"

	"github.com/alecthomas/kong"

	"cotail/internal/offline/calibrate"
	"cotail/window"
)

type reportCmd struct {
	Seed   uint64        `default:"2" help:"Seed of the markets. The detector was tuned with 1."`
	Ticks  int           `default:"10000000" help:"Ticks of each market on which false alarms are counted."`
	Runs   int           `default:"2000" help:"Runs of each change."`
	Only   string        `default:"both" enum:"both,alarms,delays" help:"Which tables to print: both, alarms or delays."`
	Filter window.Filter `default:"adaptive" help:"Volatility filter."`
	Drop   bool          `help:"Count the false alarms of tdc_drop, not tdc_jump."`
}

func (c *reportCmd) Validate() error {
	if c.Ticks < 100_000 || c.Runs < 10 {
		return fmt.Errorf("%d ticks and %d runs are too few; use at least --ticks 100000 and --runs 10", c.Ticks, c.Runs)
	}
	return nil
}

func (c *reportCmd) Run(ctx context.Context) error {
	if c.Only != "delays" {
		study := calibrate.AlarmStudy{
			Dependences: calibrate.Dependences(), Volatilities: calibrate.Volatilities(),
			Windows: []int{250, 1000, 5000}, Settings: []float64{1000, 5000, 50000},
			Drop: c.Drop, Ticks: c.Ticks, Filter: c.Filter, Seed: c.Seed,
		}
		spacings, err := study.Run(ctx)
		if err != nil {
			return err
		}
		fmt.Println(study.Markdown(spacings))
	}
	if c.Only != "alarms" {
		study := calibrate.DelayStudy{Changes: calibrate.Changes(), Runs: c.Runs, Ticks: c.Ticks / 3, Filter: c.Filter, Seed: c.Seed}
		delays, err := study.Run(ctx)
		if err != nil {
			return err
		}
		fmt.Print(study.Markdown(delays))
	}
	return nil
}

type tableCmd struct {
	Ticks int    `default:"20000000" help:"Ticks for each size of window."`
	Out   string `default:"internal/detector/table.go" help:"File to write."`
}

func (c *tableCmd) Run(ctx context.Context) error {
	source, err := calibrate.Table(ctx, c.Ticks)
	if err != nil {
		return err
	}
	return os.WriteFile(c.Out, source, 0o644)
}

func main() {
	var cli struct {
		Report reportCmd `cmd:"" default:"withargs" help:"Print the false-alarm and delay tables."`
		Table  tableCmd  `cmd:"" help:"Fit the detector's table of limits."`

		Book      bookCmd      `cmd:"" help:"Print the false-alarm and delay tables of a book's detector."`
		BookTable bookTableCmd `cmd:"" help:"Fit the table of limits of a book's detector."`
	}
	parsed := kong.Parse(&cli, kong.Name("calibrate"), kong.BindTo(context.Background(), (*context.Context)(nil)))
	parsed.FatalIfErrorf(parsed.Run())
}
