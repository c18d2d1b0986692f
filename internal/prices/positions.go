package prices

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"cotail/internal/engine/book"
	"cotail/internal/kafka"
	"cotail/internal/marketdata/positions"
)

// maxFaults bounds what a topic of wrong records can make an instance hold.
const maxFaults = 1000

// maxPositionsBytes leaves room for the names of the inputs in the record of a setup.
const maxPositionsBytes = maxRecordBytes - 50<<10

// A positionsTable holds what the positions topic says. Every instance has one, and
// a book's owner copies the book's part to the bars topic.
type positionsTable struct {
	mu      sync.Mutex
	loaded  bool                                // it has been read to its end once
	byBook  map[string]map[string]book.Position // by symbol
	merged  map[string][]book.Position          // with the book's file, until either changes
	faulted map[string]string                   // by the record's key
	refused map[string]string                   // by book: why its positions are too many
}

func (p *Pipeline) followPositions(ctx context.Context) error {
	name, table := p.config.Topics.Positions, &p.positions
	var books []string
	for _, b := range p.config.Books {
		books = append(books, b.Name)
	}
	topic, err := p.client.Topic(ctx, name)
	if err != nil {
		return err
	}
	var cursor kafka.Cursor
	for partition := range topic.Partitions() {
		reader := kafka.Reader{Client: p.client, Topic: name, Partition: partition, Offset: kafka.Oldest}
		err := reader.ReadToEnd(ctx, func(r kafka.Record) {
			table.apply(books, r)
			cursor.Advance(r)
		})
		if err != nil {
			return err
		}
	}
	table.setLoaded()
	return p.client.Follow(ctx, name, cursor, func(records []kafka.Record) error {
		table.apply(books, records...)
		return nil
	})
}

func (t *positionsTable) setLoaded() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.loaded = true
}

// apply takes records as one change. A wrong one leaves its holding as it was, and
// is a fault until a later record has its key.
func (t *positionsTable) apply(books []string, records ...kafka.Record) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.byBook == nil {
		t.byBook, t.faulted = make(map[string]map[string]book.Position), make(map[string]string)
	}
	for _, r := range records {
		delete(t.faulted, string(r.Key))
		u, err := positions.DecodeRecord(r.Key, r.Value, books)
		if err = errors.Join(r.Err, err); err != nil {
			if len(t.faulted) < maxFaults && !u.Deleted {
				t.faulted[string(r.Key)] = fmt.Sprintf("%.80q at offset %d: %v", r.Key, r.Offset, err)
			}
			continue
		}
		if t.byBook[u.Book] == nil {
			t.byBook[u.Book] = make(map[string]book.Position)
		}
		t.byBook[u.Book][u.Symbol] = u.Position
		if u.Deleted {
			delete(t.byBook[u.Book], u.Symbol)
		}
		delete(t.merged, u.Book)
	}
}

// of returns a book's positions in the order of their symbols: the topic's, and the
// file's for the symbols that the topic lacks. The caller must not change them. If
// they would not fit a record, it returns those that are in force.
func (t *positionsTable) of(b *Book, inForce []book.Position) (merged []book.Position, loaded bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	merged, cached := t.merged[b.Name]
	if cached || !t.loaded {
		return merged, t.loaded
	}
	if t.merged == nil {
		t.merged, t.refused = make(map[string][]book.Position), make(map[string]string)
	}
	merged = t.merge(b)
	delete(t.refused, b.Name)
	encoded, _ := json.Marshal(merged) // their amounts are finite
	if len(encoded) > maxPositionsBytes {
		t.refused[b.Name] = fmt.Sprintf("the %d positions of %s take over %d KiB, so its earlier ones stay in force; delete closed ones, or split the book",
			len(merged), b.Name, maxPositionsBytes>>10)
		merged = inForce
	}
	t.merged[b.Name] = merged
	return merged, true
}

func (t *positionsTable) merge(b *Book) []book.Position {
	live := t.byBook[b.Name]
	merged := slices.Collect(maps.Values(live))
	for _, position := range b.Positions {
		if _, overridden := live[position.Symbol]; !overridden {
			merged = append(merged, position)
		}
	}
	slices.SortStableFunc(merged, func(x, y book.Position) int { return strings.Compare(x.Symbol, y.Symbol) })
	return merged
}

// faults says what is wrong with each record that is not in force.
func (t *positionsTable) faults() []string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return append(slices.Sorted(maps.Values(t.refused)), slices.Sorted(maps.Values(t.faulted))...)
}
