package replay

import (
	"bufio"
	"encoding/json"
	"io"
	"math"
	"time"

	"cotail/internal/engine/book"
	"cotail/internal/format/decimal"
	"cotail/internal/format/nullable"
)

// A BookWriter writes a book's estimates. CSV has only the figures of the whole
// book, and none of the lists.
type BookWriter struct {
	w      *bufio.Writer
	format Format
	json   *json.Encoder
}

const bookCSVHeader = "time,var,es,loss,var_before,es_before,what_if,covar,gross,net,stale_share,tdc,detector\n"

// NewBookWriter returns a BookWriter, which must be flushed.
func NewBookWriter(w io.Writer, format Format) *BookWriter {
	buffered := bufio.NewWriterSize(w, 64<<10)
	if format == CSV {
		_, _ = buffered.WriteString(bookCSVHeader) // Flush reports the error
	}
	return &BookWriter{buffered, format, json.NewEncoder(buffered)}
}

// Write writes one estimate.
func (b *BookWriter) Write(e *book.Estimate) error {
	if b.format == JSONLines {
		return b.json.Encode(e)
	}
	line := e.Time.AppendFormat(b.w.AvailableBuffer(), time.RFC3339Nano)
	for _, figure := range [...]nullable.Float{
		e.VaR, e.ES, e.Loss, e.VaRBefore, e.ESBefore, e.WhatIf.Loss, e.WhatIf.CoVaR,
		e.Gross, e.Net, nullable.Float(e.StaleShare), e.TDC, nullable.Float(e.Detector),
	} {
		line = append(line, ',')
		if !math.IsNaN(float64(figure)) {
			line = decimal.Append(line, float64(figure))
		}
	}
	_, err := b.w.Write(append(line, '\n'))
	return err
}

// Flush writes what is buffered.
func (b *BookWriter) Flush() error { return b.w.Flush() }
