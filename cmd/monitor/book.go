package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"cotail/internal/config"
	"cotail/internal/engine/book"
	"cotail/internal/format/humanize"
	"cotail/internal/marketdata"
	"cotail/internal/marketdata/positions"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/offline/replay"
)

// bookFlags are the flags of the commands that can take their files as one book.
type bookFlags struct {
	Name      string `name:"book" group:"Book" placeholder:"NAME" help:"Take X and every Y together as one book. One of that name in the config gives its members, interval and positions."`
	Positions string `group:"Book" placeholder:"PATH" help:"What the book holds: a table of symbol and either value (money) or quantity. A short is negative."`
}

func (f bookFlags) wanted() bool { return f.Name != "" || f.Positions != "" }

// loadBook reads the files as a book, and as the jobs of its pairs.
func loadBook(
	ctx context.Context, con console, flags bookFlags, settings settingsFlags, input inputFlags, files []string,
) (*replay.BookJob, []replay.Job, error) {
	cfg, err := settings.loadOffline()
	if err != nil {
		return nil, nil, err
	}
	entry := cmp.Or(cfg.BookNamed(flags.Name), &config.Book{})
	input = input.withBook(con, entry)
	history, err := input.load(ctx, con, cfg, files)
	if err != nil {
		return nil, nil, err
	}
	pairs, err := history.Pairs()
	if err != nil {
		return nil, nil, usageIfFlag(err)
	}
	if len(input.Y) == 0 {
		pairs = slices.DeleteFunc(pairs, func(p marketdata.Pair) bool { return !entry.Y.Match(p.YName) })
	}
	if len(pairs) == 0 {
		return nil, nil, fmt.Errorf("no series of the files matches %s, the y of the book %q", entry.Y, entry.Name)
	}
	jobs, err := jobsOf(con, cfg, pairs)
	if err != nil {
		return nil, nil, err
	}

	job := &replay.BookJob{Name: cmp.Or(flags.Name, pairs[0].XName)}
	job.Grid, err = history.Grid(pairs)
	if err != nil {
		return nil, nil, usageIfFlag(err)
	}
	job.Settings, err = cfg.BookSettingsForHistory(job.Name, job.Grid.X.Symbol, len(job.Grid.X.Times))
	if err != nil {
		return nil, nil, usageIfFlag(err)
	}
	if path := cmp.Or(flags.Positions, cfg.Path(entry.Positions)); path != "" {
		job.Positions, err = loadPositions(ctx, con, path, job)
	}
	return job, jobs, err
}

// withBook fills what the flags leave open from a book of the config.
func (f inputFlags) withBook(con console, entry *config.Book) inputFlags {
	f.X, f.DropSpikes = cmp.Or(f.X, entry.X), f.DropSpikes || entry.DropSpikes
	if f.Every == "" && entry.Every != 0 {
		f.Every = entry.Every.String()
	}
	if entry.Hours != nil {
		con.notice("the hours of the book %q apply only live; every row of the files is used", entry.Name)
	}
	return f
}

// loadPositions reads a book's positions. It refuses those that its series cannot
// value, and a file of which it could price nothing.
func loadPositions(ctx context.Context, con console, path string, job *replay.BookJob) ([]book.Position, error) {
	file, err := positions.ReadFile(ctx, path, job.Name)
	if err != nil {
		return nil, err
	}
	for _, note := range file.Notes {
		con.notice("%s", note)
	}
	if len(file.Positions) == 0 {
		return nil, fmt.Errorf("%s: there are no positions below the header", path)
	}
	columns := append([]marketdata.Column{job.Grid.X}, job.Grid.Members...)
	priced := false
	for _, p := range file.Positions {
		i := slices.IndexFunc(columns, func(c marketdata.Column) bool { return strings.EqualFold(c.Symbol, p.Symbol) })
		if i < 0 {
			continue
		}
		priced = true
		switch kind := columns[i].Kind; {
		case kind == pricefile.Returns && p.Quantity != 0:
			return nil, fmt.Errorf("%s: a quantity of %s needs its price, and its series is returns; give its value", path, humanize.Name(p.Symbol))
		case kind != pricefile.Returns && kind != pricefile.Prices:
			return nil, fmt.Errorf("%s: %s is read as %s, which give no gain or loss in money; give its prices", path, humanize.Name(p.Symbol), kind)
		}
	}
	if !priced {
		return nil, fmt.Errorf("%s: none of its symbols, such as %q, is a series of the book, such as %q; monitor inspect lists those",
			path, file.Positions[0].Symbol, job.Grid.Members[0].Symbol)
	}
	return file.Positions, nil
}
