// Package marketdata turns price files into aligned return series. It is the one
// reader behind every command that takes files.
//
// Package pricefile reads each file, with the help of table (bytes to rows),
// cell (numbers and times) and label (column names). Package join puts together
// the files of one history. This package names the series, cleans and aligns
// them, and words what package quality finds in them.
package marketdata

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"cotail/internal/marketdata/join"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/table"
)

// FlagError is a mistake in the Options, not in a file.
type FlagError = pricefile.FlagError

// History is the series of some files, cut to the dates asked for.
type History struct {
	Tables []*pricefile.Table

	series []*Series
	plan   plan
	warned map[string]bool
	moves  func() moveTimes // see History.findMoves
}

// Series is a series of a History, under a name that no other has.
type Series struct {
	pricefile.Series
	Table *pricefile.Table

	found    bool   // its file was in a folder or archive, not named by the user
	flagName string // what to write before "=" in a flag for this series alone

	// A series as it was read has these stages, each a Series of its own.
	cleaned  func() *Series
	prepared func() (*Series, error)

	// The stages have these.
	notes     []note
	doubtful  bool // it seems not to be of its Kind, which would make every other check misfire
	hasSpikes bool // they have been warned of
	lagged    bool
	step      int64            // see quality.Step
	changes   func() []float64 // between all its rows, since X is in every pair
}

// Load reads the files, folders and archives, several files at a time.
func Load(ctx context.Context, paths []string, options Options) (*History, error) {
	plan, err := options.plan(paths)
	if err != nil {
		return nil, err
	}
	finder := &finder{stdin: options.Stdin}
	defer finder.close()
	for i, path := range paths {
		if err := finder.add(ctx, i, path); err != nil {
			return nil, err
		}
	}
	h := &History{plan: plan, warned: map[string]bool{}}
	files := withoutLeanQuotes(finder.files)
	tables, err := h.readFiles(ctx, paths, files)
	if err != nil {
		return nil, err
	}
	if h.Tables, err = join.Tables(tables); err != nil {
		return nil, err
	}
	h.series = named(h.Tables)
	if err := h.checkKindNames(tables); err != nil {
		return nil, err
	}
	for _, s := range h.series {
		s.cut(plan.from, plan.to)
		s.found = s.Table.Path != "stdin" && !slices.Contains(paths, s.Table.Path)
		s.cleaned = sync.OnceValue(func() *Series { return h.clean(s) })
		s.prepared = sync.OnceValues(func() (*Series, error) { return h.prepare(s) })
	}
	h.moves = sync.OnceValue(h.findMoves)
	return h, nil
}

// readFiles returns the tables of the files, in their order. One that was found
// in a folder or archive is left out with a warning if it has no prices.
func (h *History) readFiles(ctx context.Context, paths []string, files []file) ([]*pricefile.Table, error) {
	formats, err := h.plan.formats(paths, files)
	if err != nil {
		return nil, err
	}
	progress := newProgress(files, h.plan.Progress)
	tables := make([][]*pricefile.Table, len(files))
	failures := make([]error, len(files))
	inParallel(len(files), func(i int) {
		tables[i], failures[i] = h.plan.read(ctx, files[i], formats[i], progress.of(i))
	})

	hasPrices := make([]bool, len(paths))
	for i, f := range files {
		hasPrices[f.argument] = hasPrices[f.argument] || failures[i] == nil
	}
	var skipped examples
	for i, err := range failures {
		noPrices := errors.Is(err, pricefile.ErrNoTable) || errors.Is(err, table.ErrEmpty)
		switch {
		case err == nil:
		case noPrices && hasPrices[files[i].argument]:
			skipped.add(func() string { return files[i].path })
		default:
			return nil, err
		}
	}
	if skipped.count > 0 {
		h.warn("a file with no prices is left out (monitor inspect on it says why): " + skipped.String())
	}
	return slices.Concat(tables...), nil
}

func (p plan) read(ctx context.Context, f file, format pricefile.Format, progress func(float64)) ([]*pricefile.Table, error) {
	in, release, err := f.open(ctx)
	if err != nil {
		return nil, fileError(f.path, err)
	}
	defer release()
	defer progress(1)
	if p.ReadRecording != nil {
		recording, err := p.ReadRecording(ctx, f.path, in)
		if err != nil {
			return nil, err
		}
		if recording != nil {
			return []*pricefile.Table{recording}, nil
		}
	}
	return pricefile.Read(ctx, f.path, in, format, progress)
}

// inParallel calls work with each index below n, on as many cores as there are.
func inParallel(n int, work func(i int)) {
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i := range n {
		workers.Go(func() error {
			work(i)
			return nil
		})
	}
	_ = workers.Wait() // none fails
}
