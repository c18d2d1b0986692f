package pricefile

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"cotail/internal/marketdata/cell"
)

// List joins the first few items for a message, and counts the rest.
func List(items []string) string {
	const most = 8
	if len(items) <= most {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
}

// When writes a time for people: a date if daily, else RFC 3339. A candle is
// timed by the last nanosecond before its end, which is written as that end.
func When(t int64, daily bool) string {
	if !daily && (t+1)%int64(time.Second) == 0 {
		t++
	}
	layout := time.RFC3339Nano
	if daily {
		layout = time.DateOnly
	}
	return time.Unix(0, t).UTC().Format(layout)
}

// quote shows a file's text in a message, short and on one line.
func quote(text string) string {
	if runes := []rune(cell.Unicode(text)); len(runes) > 60 {
		return strconv.Quote(string(runes[:60]) + "…")
	}
	return strconv.Quote(cell.Unicode(text))
}

// printable makes a name of a file's text: one line, free of control characters.
func printable(text string) string {
	words := strings.FieldsFunc(cell.Unicode(text), func(r rune) bool { return r == ' ' || !strconv.IsPrint(r) })
	return strings.Clone(strings.Join(words, " "))
}
