// Package marketdata turns price files into aligned return series. It is the one
// reader behind every command that takes files.
//
// Package pricefile reads each file, with the help of table (bytes to rows),
// cell (numbers and times) and label (column names). This package names the
// series, checks them, and aligns them.
package marketdata

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/table"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// maxPipedBytes limits standard input and pipes, which are held in memory to be read twice.
const maxPipedBytes = 1 << 30

// FlagError is a mistake in the Options, not in a file.
type FlagError = pricefile.FlagError

// History is the series of some files, cut to the dates asked for.
type History struct {
	Tables []*pricefile.Table

	series []*Series
	plan   plan
	warned map[string]bool
}

// Series is a series of a History, under a name that no other has.
type Series struct {
	pricefile.Series
	Table *pricefile.Table

	prepared *Series   // see History.prepare
	returns  []float64 // between all its prices, once a pair has needed them
}

// Load reads the files, several at a time.
func Load(ctx context.Context, paths []string, options Options) (*History, error) {
	plan, err := options.plan(paths)
	if err != nil {
		return nil, err
	}
	tables := make([][]*pricefile.Table, len(paths))
	failures := make([]error, len(paths))
	var readers errgroup.Group
	readers.SetLimit(runtime.GOMAXPROCS(0))
	for i, path := range paths {
		readers.Go(func() error {
			tables[i], failures[i] = plan.read(ctx, i, path)
			return failures[i]
		})
	}
	if readers.Wait() != nil {
		// The first in the order given, so that one call always fails one way.
		return nil, failures[slices.IndexFunc(failures, func(err error) bool { return err != nil })]
	}
	h := &History{Tables: slices.Concat(tables...), plan: plan, warned: map[string]bool{}}
	h.series = named(h.Tables)
	for _, s := range h.series {
		s.cut(plan.from, plan.to)
	}
	return h, nil
}

func (p plan) read(ctx context.Context, file int, path string) ([]*pricefile.Table, error) {
	var progress func(float64)
	if p.Progress != nil {
		progress = func(done float64) { p.Progress(file, done) }
	}
	stream := p.Stdin
	if path == Stdin {
		path = "stdin"
	} else {
		f, err := os.Open(path)
		if err != nil {
			return nil, fileError(path, err)
		}
		defer f.Close() //nolint:errcheck // It was only read.
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			if info.Size() > table.MaxBytes {
				return nil, fmt.Errorf("%s: it is larger than the limit of %d GiB; split it", path, table.MaxBytes>>30)
			}
			return p.parse(ctx, path, io.NewSectionReader(f, 0, info.Size()), p.formats[file], progress)
		}
		stream = f
	}
	data, err := readAll(ctx, stream)
	if err != nil {
		return nil, fileError(path, err)
	}
	return p.parse(ctx, path, bytes.NewReader(data), p.formats[file], progress)
}

func (p plan) parse(ctx context.Context, path string, in table.Input, format pricefile.Format, progress func(float64)) ([]*pricefile.Table, error) {
	if p.ReadRecording != nil {
		recording, err := p.ReadRecording(ctx, path, in)
		if recording != nil || err != nil {
			return []*pricefile.Table{recording}, err
		}
	}
	return pricefile.Read(ctx, path, in, format, progress)
}

// readAll reads a stream to its end. A read from a terminal or a pipe cannot be
// interrupted, so it is left behind if ctx ends first.
func readAll(ctx context.Context, stream io.Reader) ([]byte, error) {
	var data []byte
	done := make(chan error, 1)
	go func() {
		var err error
		data, err = io.ReadAll(io.LimitReader(stream, maxPipedBytes+1))
		if len(data) > maxPipedBytes {
			err = fmt.Errorf("it is larger than the limit of %d GiB for a pipe; save it as a file", maxPipedBytes>>30)
		}
		done <- err
	}()
	select {
	case err := <-done:
		return data, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func fileError(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%s: %w; give the path of a price file", path, failure.Err)
	}
	return fmt.Errorf("%s: %w", path, err)
}

// warn passes a message on, unless it has been already.
func (h *History) warn(message string) {
	if h.plan.Warn != nil && !h.warned[message] {
		h.warned[message] = true
		h.plan.Warn(message)
	}
}
