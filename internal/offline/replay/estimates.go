package replay

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"cotail/estimators"
	"cotail/internal/codec/estimate"
)

// A Format is a way to write estimates.
type Format int

// The formats.
const (
	JSONLines Format = iota
	CSV
)

// FormatOf returns the Format that a file's name asks for.
func FormatOf(path string) (Format, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".csv":
		return CSV, nil
	case ".jsonl":
		return JSONLines, nil
	}
	return 0, fmt.Errorf("%q must end in .csv or .jsonl, which chooses the format", path)
}

// mostHeld is how much output a pair holds while the pairs before it are written.
const mostHeld = 16 << 20

// An estimateWriter writes one pair's estimates, once the writer before it has
// finished.
type estimateWriter struct {
	w      io.Writer
	format Format
	held   []byte
	turn   <-chan struct{} // closed when this pair may write
	done   chan struct{}
}

func newEstimateWriter(w io.Writer, format Format, before *estimateWriter) *estimateWriter {
	e := &estimateWriter{w: w, format: format, done: make(chan struct{})}
	if before != nil {
		e.turn = before.done
		return e
	}
	turn := make(chan struct{})
	close(turn)
	e.turn = turn
	if format == CSV {
		e.held = estimate.AppendCSVHeader(nil)
	}
	return e
}

func (e *estimateWriter) add(r *estimators.Reading) {
	if e.format == CSV {
		e.held = estimate.AppendCSV(e.held, r)
	} else {
		e.held = append(r.AppendJSON(e.held), '\n')
	}
}

// offer writes what is held if it is this pair's turn, and waits for its turn if
// it holds too much.
func (e *estimateWriter) offer(ctx context.Context) error {
	select {
	case <-e.turn:
	default:
		if len(e.held) < mostHeld {
			return nil
		}
	}
	return e.flush(ctx)
}

func (e *estimateWriter) flush(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-e.turn:
	}
	_, err := e.w.Write(e.held)
	e.held = e.held[:0]
	return err
}

func (e *estimateWriter) finish(ctx context.Context) error {
	err := e.flush(ctx)
	if err == nil {
		close(e.done)
	}
	return err
}
