// Package estimate writes estimates as CSV, with the fields of their JSON message.
package estimate

import (
	"math"
	"strconv"
	"strings"
	"time"

	"cotail/estimators"
	"cotail/internal/format/decimal"
)

// AppendCSVHeader appends the line that names the columns.
func AppendCSVHeader(b []byte) []byte {
	b = append(b, "pair,time,seq,tail,n,k,p"...)
	for field := range estimators.Fields() {
		b = append(append(b, ','), field.Name()...)
	}
	return append(b, ",flags\n"...)
}

// AppendCSV appends a reading as one line. A figure that is unknown is an empty cell.
func AppendCSV(b []byte, r *estimators.Reading) []byte {
	b = AppendCell(b, r.Pair)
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
	b = append(append(b, ','), r.Flags.String()...)
	return append(b, '\n')
}

// AppendCell appends a user's text as a CSV cell. Text that a spreadsheet would
// run as a formula gets a leading apostrophe.
func AppendCell(b []byte, text string) []byte {
	trimmed := strings.TrimLeft(text, " \t\r\n")
	if trimmed != "" && strings.IndexByte("=+-@", trimmed[0]) >= 0 {
		text = "'" + text
	}
	// Where a semicolon or tab is the local separator, it too would start a cell.
	if !strings.ContainsAny(text, "\",;\t\r\n") {
		return append(b, text...)
	}
	return append(append(append(b, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}
