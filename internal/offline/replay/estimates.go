package replay

import (
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"cotail/estimators"
	"cotail/internal/format/decimal"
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
		e.held = appendCSVHeader(nil)
	}
	return e
}

func (e *estimateWriter) add(r *estimators.Reading) {
	if e.format == CSV {
		e.held = append(appendCSV(e.held, r), '\n')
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

func appendCSVHeader(b []byte) []byte {
	b = append(b, "pair,time,seq,tail,n,k,p"...)
	for field := range estimators.Fields() {
		b = append(append(b, ','), field.Name()...)
	}
	return append(b, ",flags\n"...)
}

func appendCSV(b []byte, r *estimators.Reading) []byte {
	b = appendCell(b, r.Pair)
	b = r.Time.AppendFormat(append(b, ','), time.RFC3339Nano)
	b = strconv.AppendInt(append(b, ','), r.Seq, 10)
	b = append(append(b, ','), r.Tail...)
	b = strconv.AppendInt(append(b, ','), int64(r.N), 10)
	b = strconv.AppendInt(append(b, ','), int64(r.K), 10)
	b = decimal.Append(append(b, ','), r.P)
	for field := range estimators.Fields() {
		b = append(b, ',')
		if v := field.Of(&r.Estimate); !math.IsNaN(v) {
			b = decimal.Append(b, v)
		}
	}
	return append(append(b, ','), r.Flags.String()...)
}

// appendCell writes a user's text as a CSV cell. Text that a spreadsheet would
// run as a formula gets a leading apostrophe.
func appendCell(b []byte, text string) []byte {
	if trimmed := strings.TrimLeft(text, " \t\r\n"); trimmed != "" && strings.IndexByte("=+-@", trimmed[0]) >= 0 {
		text = "'" + text
	}
	// Where a semicolon or tab is the local separator, it too would start a cell.
	if !strings.ContainsAny(text, "\",;\t\r\n") {
		return append(b, text...)
	}
	return append(append(append(b, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}
