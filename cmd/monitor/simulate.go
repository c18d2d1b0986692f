package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"cotail/internal/marketdata/simulate"
)

func init() { register("simulate", groupTry, "Write a seeded test market as CSV.", &simulateCmd{}) }

type simulateCmd struct {
	Seed     uint64        `default:"1" help:"The same seed gives the same market."`
	Ticks    int           `default:"5000" help:"Returns of each series."`
	Pairs    int           `default:"1" help:"How many series stand beside x."`
	Start    time.Time     `default:"2020-01-01" format:"2006-01-02" placeholder:"2020-01-01" help:"Date of the first price."`
	Interval time.Duration `default:"1m" help:"Time between ticks. Volatility is 1% over 24 hours."`
	Returns  bool          `help:"Write log returns in place of prices."`

	Copula      string  `default:"t" enum:"t,gaussian,clayton" group:"Dependence" help:"t, gaussian or clayton."`
	Rho         float64 `default:"0.3" group:"Dependence" help:"Correlation of x with each other series."`
	ChangeAt    *int    `placeholder:"TICK" group:"Dependence" help:"Ticks before dependence changes; 0 for no change (default: three fifths of them)."`
	CopulaAfter string  `default:"" enum:",t,gaussian,clayton" placeholder:"NAME" group:"Dependence" help:"The copula after the change (default: the same)."`
	RhoAfter    float64 `default:"0.8" group:"Dependence" help:"The correlation after the change."`
}

func (*simulateCmd) Help() string {
	return `Returns have heavy tails (Student's t, 4 degrees of freedom) and volatility clusters (GARCH).

Example:

    monitor simulate --seed 7 --rho -0.4 --rho-after 0.4 --change-at 3000 > hedge.csv
    monitor replay hedge.csv`
}

func (c *simulateCmd) Run(ctx context.Context, con console) error {
	spec := simulate.Spec{
		Seed: c.Seed, Series: c.Pairs + 1,
		Volatility: 0.01 * math.Sqrt(c.Interval.Hours()/24),
		Before:     simulate.Dependence{Copula: simulate.Copula(c.Copula), Rho: c.Rho},
		After:      simulate.Dependence{Copula: simulate.Copula(cmp.Or(c.CopulaAfter, c.Copula)), Rho: c.RhoAfter},
		ChangeAt:   c.Ticks * 3 / 5,
	}
	if c.ChangeAt != nil {
		spec.ChangeAt = *c.ChangeAt
	}
	if err := c.check(spec); err != nil {
		return usageError{err}
	}
	return simulate.New(spec).WriteCSV(ctx, con.out, simulate.Table{
		Ticks: c.Ticks, Start: c.Start, Interval: c.Interval, Returns: c.Returns,
	})
}

func (c *simulateCmd) check(spec simulate.Spec) error {
	const (
		mostPairs = 10_000
		// The years that the reader of price files takes.
		firstYear, lastYear = 1700, 2200
	)
	years := float64(c.Ticks) * c.Interval.Hours() / (24 * 365.25)
	switch {
	case c.Ticks < 1:
		return fmt.Errorf("--ticks: %d is too few; use 1 or more", c.Ticks)
	case c.Pairs < 1 || c.Pairs > mostPairs:
		return fmt.Errorf("--pairs: %d is out of range; use 1 to %d", c.Pairs, mostPairs)
	case c.Interval <= 0:
		return fmt.Errorf("--interval: %v is not a length of time; use one such as 1m or 24h", c.Interval)
	case c.Start.Year() < firstYear || c.Start.Year() >= lastYear:
		return fmt.Errorf("--start: %s is out of range; use a year from %d to %d", c.Start.Format(time.DateOnly), firstYear, lastYear-1)
	case float64(c.Start.Year())+years > lastYear:
		return fmt.Errorf("--ticks: %d of %v run past the year %d; shorten --interval, or move --start back", c.Ticks, c.Interval, lastYear)
	case spec.ChangeAt < 0 || spec.ChangeAt >= c.Ticks:
		return fmt.Errorf("--change-at: %d is outside the %d ticks; use 0 for no change", spec.ChangeAt, c.Ticks)
	}
	if err := spec.Before.Validate(); err != nil {
		return fmt.Errorf("--rho: %w", err)
	}
	if err := spec.After.Validate(); err != nil {
		return fmt.Errorf("--rho-after: %w", err)
	}
	return nil
}
