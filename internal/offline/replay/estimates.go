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

// maxBuffered is how many bytes a pair buffers while the pairs before it are written.
const maxBuffered = 16 << 20

// An estimateWriter writes one pair's estimates, once the previous writer has
// finished.
type estimateWriter struct {
	w      io.Writer
	format Format
	buffer []byte
	turn   <-chan struct{} // closed when this pair may write
	done   chan struct{}
}

func newEstimateWriter(w io.Writer, format Format, previous *estimateWriter) *estimateWriter {
	e := &estimateWriter{w: w, format: format, done: make(chan struct{})}
	if previous != nil {
		e.turn = previous.done
		return e
	}
	turn := make(chan struct{})
	close(turn)
	e.turn = turn
	if format == CSV {
		e.buffer = estimate.AppendCSVHeader(nil)
	}
	return e
}

func (e *estimateWriter) add(r *estimators.Reading) {
	if e.format == CSV {
		e.buffer = estimate.AppendCSV(e.buffer, r)
	} else {
		e.buffer = append(r.AppendJSON(e.buffer), '\n')
	}
}

// flushIfDue writes the buffer if it is this pair's turn. If the buffer is full,
// it waits for that turn.
func (e *estimateWriter) flushIfDue(ctx context.Context) error {
	select {
	case <-e.turn:
	default:
		if len(e.buffer) < maxBuffered {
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
	_, err := e.w.Write(e.buffer)
	e.buffer = e.buffer[:0]
	return err
}

func (e *estimateWriter) finish(ctx context.Context) error {
	err := e.flush(ctx)
	if err == nil {
		close(e.done)
	}
	return err
}
