// Package recording reads a saved topic of prices, one message a line, through
// the mapping that the service would use.
package recording

import (
	"bufio"
	"context"
	"fmt"
	"io"

	"cotail/internal/codec/price"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/table"
)

// A Source is a way to read messages.
type Source struct {
	Mapping *price.Mapping
	Name    string // for people, such as "the feed binance"
	Topic   string // for $topic, if the recording does not say
}

// Sources returns the source for the messages of a topic, which is "" if the
// recording does not name it. It is called once for each topic of a file.
type Sources func(topic string) (Source, error)

// Read returns the prices of a recording, a series for each symbol in the order
// of their first prices. It returns no table and no error for any other file.
func Read(ctx context.Context, path string, in table.Input, sources Sources) (*pricefile.Table, error) {
	file, err := table.Open(ctx, in)
	if err != nil {
		return nil, nil // the reader of tables reports it
	}
	defer file.Close() //nolint:errcheck // It was only read.
	unpacked, err := file.Unicode()
	if err != nil {
		return nil, nil // a workbook, or a fault that the reader of tables reports
	}
	text := bufio.NewReaderSize(unpacked, headBytes)
	head, _ := text.Peek(headBytes) // a shorter file ends it early
	layout, isRecording := detectLayout(head)
	if !isRecording {
		return nil, nil
	}
	t, err := read(ctx, path, text, &reader{layout: layout, sources: sources, byTopic: map[string]Source{}})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return t, nil
}

func read(ctx context.Context, path string, text io.Reader, r *reader) (*pricefile.Table, error) {
	c := collector{bySymbol: map[string]*pricefile.Series{}}
	if err := r.decodeAll(ctx, text, c.add); err != nil {
		return nil, err
	}
	if len(c.series) == 0 {
		return nil, c.noPrices(r.names())
	}
	t := &pricefile.Table{Path: path, Recording: true, Series: c.finish()}
	t.Guesses = []pricefile.Guess{
		{What: "recording", Value: r.layout.String()},
		{What: "read by", Value: r.names(), Flag: "--feed, --source"},
		{What: "messages", Value: c.describeMessages()},
	}
	t.Warnings = c.warnings(path)
	return t, nil
}
