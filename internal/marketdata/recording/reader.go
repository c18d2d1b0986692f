package recording

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"cotail/internal/codec/jsondoc"
	"cotail/internal/codec/price"
)

const (
	chunkBytes   = 256 << 10
	maxLineBytes = 64 << 20
	maxTopics    = 10_000
)

// A reader decodes the lines of one recording.
type reader struct {
	layout  layout
	sources Sources

	mu      sync.Mutex
	byTopic map[string]Source
}

// A chunk is some whole lines, and what they gave.
type chunk struct {
	text    []byte
	decoded chan struct{} // closed once the fields below are set

	lines  int
	prices []price.Price
	tally
}

// decodeAll decodes chunks on every core, and hands them to collect in order.
func (r *reader) decodeAll(ctx context.Context, text io.Reader, collect func(*chunk) error) error {
	cores := runtime.GOMAXPROCS(0)
	toDecode, inOrder := make(chan *chunk, 2*cores+1), make(chan *chunk, 2*cores)
	tasks, ctx := errgroup.WithContext(ctx)
	tasks.Go(func() error {
		defer close(toDecode)
		defer close(inOrder)
		return splitChunks(ctx, text, inOrder, toDecode)
	})
	for range cores {
		tasks.Go(func() error {
			w := worker{reader: r, decoders: map[*price.Mapping]*price.Decoder{}}
			for c := range toDecode {
				if err := w.decode(ctx, c); err != nil {
					return err
				}
				close(c.decoded)
			}
			return nil
		})
	}
	tasks.Go(func() error {
		for c := range inOrder {
			select {
			case <-c.decoded:
			case <-ctx.Done():
				return ctx.Err()
			}
			if err := collect(c); err != nil {
				return err
			}
		}
		return nil
	})
	return tasks.Wait()
}

// splitChunks sends each chunk to every channel.
func splitChunks(ctx context.Context, text io.Reader, to ...chan<- *chunk) error {
	pieces := bufio.NewScanner(text)
	pieces.Buffer(make([]byte, chunkBytes), maxLineBytes)
	pieces.Split(wholeLines)
	for pieces.Scan() {
		c := &chunk{text: bytes.Clone(pieces.Bytes()), decoded: make(chan struct{})}
		for _, channel := range to {
			select {
			case channel <- c:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	}
	if errors.Is(pieces.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("a line is longer than %d MiB; a recording has one message a line", maxLineBytes>>20)
	}
	return pieces.Err()
}

// wholeLines is a [bufio.SplitFunc] for as many lines as make up half a chunk or more.
func wholeLines(data []byte, atEOF bool) (advance int, token []byte, err error) {
	switch {
	case atEOF:
		advance = len(data)
	case len(data) >= chunkBytes/2:
		advance = bytes.LastIndexByte(data, '\n') + 1
	}
	if advance == 0 {
		return 0, nil, nil
	}
	return advance, data[:advance], nil
}

func (r *reader) source(topic string) (Source, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if s, known := r.byTopic[topic]; known {
		return s, nil
	}
	if len(r.byTopic) == maxTopics {
		return Source{}, fmt.Errorf("it names more than %d topics", maxTopics)
	}
	s, err := r.sources(topic)
	if err != nil {
		return Source{}, err
	}
	r.byTopic[topic] = s
	return s, nil
}

// names lists the sources that were used.
func (r *reader) names() string {
	names := map[string]bool{}
	for _, s := range r.byTopic {
		names[s.Name] = true
	}
	return strings.Join(slices.Sorted(maps.Keys(names)), " and ")
}

// A worker decodes chunks on one goroutine.
type worker struct {
	*reader
	envelope jsondoc.Document
	decoders map[*price.Mapping]*price.Decoder

	// These are of the last message.
	topic   string
	current Source
	decoder *price.Decoder
}

func (w *worker) decode(ctx context.Context, c *chunk) error {
	for line := range bytes.Lines(c.text) {
		c.lines++
		line = bytes.TrimSpace(line)
		if len(line) == 0 || isToolLine(line) {
			continue
		}
		m := w.layout.message(line, &w.envelope)
		if err := w.chooseDecoder(m.Topic); err != nil {
			return err
		}
		if m.Topic == "" {
			m.Topic = w.current.Topic
		}
		before := len(c.prices)
		prices, _, err := w.decoder.Decode(ctx, m, c.prices)
		c.prices = prices
		c.count(c.lines, len(prices) > before, err)
		if len(prices) == before && c.wantsSample() {
			c.addSample(c.lines, w.decoder.Describe(ctx, m))
		}
	}
	c.text = nil
	return nil
}

func (w *worker) chooseDecoder(topic string) error {
	// An envelope that is damaged names no topic, and any decoder can say so.
	if w.decoder != nil && (topic == w.topic || topic == "") {
		return nil
	}
	s, err := w.source(topic)
	if err != nil {
		return err
	}
	if w.decoders[s.Mapping] == nil {
		w.decoders[s.Mapping] = s.Mapping.NewDecoder()
	}
	w.topic, w.current, w.decoder = topic, s, w.decoders[s.Mapping]
	return nil
}
