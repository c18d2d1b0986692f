package prices

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"cotail/alerts"
	"cotail/internal/engine/book"
	"cotail/internal/kafka"
	"cotail/internal/kafka/checkpoint"
	"cotail/internal/kafka/command"
	"cotail/internal/marketdata/returns"
	"cotail/internal/prices/bars"
	"cotail/internal/prices/health"
)

// A book has two parts in a checkpoint: its id names its bookState, and its id
// with this suffix the snapshot of its engine.
const engineSuffix = "/engine"

// keepRemovedFor is how long the state of a removed book is kept, in case the
// removal was a mistake.
const keepRemovedFor = 7 * 24 * time.Hour

// bookState is a liveBook, less its engine, as a checkpoint holds it.
type bookState struct {
	Name    string           `json:"name"`
	Every   time.Duration    `json:"every"`
	Fed     bool             `json:"fed_pairs"`
	Filling bool             `json:"filling"` // its window
	Joiner  bars.JoinerState `json:"joiner"`
	Firing  []alerts.Alert   `json:"firing"`
	bookTally
}

// Snapshots implements [stage.Processor].
func (j *join) Snapshots() (parts []checkpoint.Pair) {
	for _, b := range j.books {
		snapshot := func() ([]byte, error) {
			latest := b.engine.Latest()
			return encodeState(bookState{b.Name, b.Every, b.FeedsPairs, latest.Filled < latest.N, b.joiner.State(), b.engine.Firing(), b.tally})
		}
		parts = append(parts,
			checkpoint.Pair{Name: b.id(), Revision: b.records, Snapshot: snapshot},
			checkpoint.Pair{Name: b.id() + engineSuffix, Revision: b.steps, Snapshot: b.engine.Snapshot})
	}
	// Arrived is when a part's book was found to be removed.
	j.removed = slices.DeleteFunc(j.removed, func(s checkpoint.Saved) bool { return time.Since(time.UnixMilli(s.Arrived)) > keepRemovedFor })
	for _, s := range j.removed {
		parts = append(parts, checkpoint.Pair{Name: s.Pair, Arrived: s.Arrived, Snapshot: func() ([]byte, error) { return s.Snapshot, nil }})
	}
	return parts
}

// Restore implements [stage.Processor].
func (j *join) Restore(ctx context.Context, saved []checkpoint.Saved) (rewind bool, err error) {
	p := j.pipeline
	if j.out, err = p.newOutput(ctx); err != nil {
		return false, err
	}
	topic, err := p.client.Topic(ctx, p.config.Topics.Bars)
	if err != nil {
		return false, err
	}
	parts := make(map[string]checkpoint.Saved)
	for _, s := range saved {
		parts[s.Pair] = s
	}
	for i := range p.config.Books {
		config := &p.config.Books[i]
		address := p.addressOf(config, topic.Partitions())
		if address.partition != j.partition {
			continue
		}
		b, err := j.newBook(config, address)
		if err == nil {
			err = b.restore(ctx, parts)
		}
		if err != nil {
			return false, fmt.Errorf("book %q: %w", config.Name, err)
		}
		j.books[string(address.key)] = b
	}
	return false, j.keepRemoved(ctx, parts)
}

// restore takes the book's parts out of a checkpoint, if that has them.
func (b *liveBook) restore(ctx context.Context, parts map[string]checkpoint.Saved) error {
	saved, found := parts[b.id()]
	if !found {
		return nil
	}
	var state bookState
	if err := decodeState(saved.Snapshot, &state); err != nil {
		return err
	}
	engine, changes, err := book.Restore(parts[b.id()+engineSuffix].Snapshot, b.Settings)
	if err != nil {
		return err
	}
	delete(parts, b.id())
	delete(parts, b.id()+engineSuffix)

	if saved.Arrived != 0 {
		engine.Withdraw("") // retireBook ended its alerts when it was removed
		changes.Alerts = nil
	}
	b.engine, b.tally = engine, state.bookTally
	b.joiner.Restore(state.Joiner)
	b.decider.noteActivity(time.Now())
	maps.DeleteFunc(b.tally.Aligner.Pairs, func(symbol string, _ returns.Pair) bool { return !b.takes(symbol) })
	maps.DeleteFunc(b.tally.Meter, func(symbol string, _ *health.Usage) bool { return !b.takes(symbol) })
	for _, note := range changes.Notes {
		b.log.Warn("the book's settings have changed", zap.String("effect", note))
	}
	return b.out.sendAlerts(ctx, changes.Alerts)
}

// keepRemoved keeps the parts that no book of the config has taken, and retires those
// books that were running until now.
func (j *join) keepRemoved(ctx context.Context, parts map[string]checkpoint.Saved) error {
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		s := parts[name]
		if s.Arrived == 0 && !strings.HasSuffix(name, engineSuffix) {
			if err := j.retireBook(ctx, s.Snapshot); err != nil {
				return err
			}
			if err := j.pipeline.client.Store(ctx, reachedSpace, map[string][]byte{name: nil}); err != nil {
				return err
			}
		}
		s.Arrived = cmp.Or(s.Arrived, time.Now().UnixMilli())
		j.removed = append(j.removed, s)
	}
	return nil
}

// retireBook ends the alerts of a removed book, and resets some of the pairs that another
// now feeds: at another interval, which their windows must not mix with the old, or
// before they had filled, so that they can take history that is older than their ticks.
func (j *join) retireBook(ctx context.Context, snapshot []byte) error {
	var old bookState
	if err := decodeState(snapshot, &old); err != nil {
		return err
	}
	p, x, reset := j.pipeline, old.Aligner.X, 0
	for _, member := range slices.Sorted(maps.Keys(old.Aligner.Pairs)) {
		refeeds := func(b Book) bool {
			return b.FeedsPairs && b.X == x && b.Wants(member) && (b.Every != old.Every || old.Filling)
		}
		if !old.Fed || !slices.ContainsFunc(p.config.Books, refeeds) {
			continue
		}
		c := command.Command{
			Action: command.Reset, Group: p.config.Group, Pair: pairName(x, member), Issued: time.Now().UTC(),
			By: "cotail", Comment: "its book was replaced",
		}
		value, err := json.Marshal(c)
		if err != nil {
			return err
		}
		j.out.ticks.AddRecord(kafka.Record{Key: []byte(c.Pair), Value: value})
		reset++
	}
	p.log.Warn("a book was removed from the config, or has another x or interval; its old state is kept for a week",
		zap.String("book", old.Name), zap.String("x", x), zap.Duration("every", old.Every), zap.Int("pairs_reset", reset))

	for i := range old.Firing {
		old.Firing[i] = old.Firing[i].Withdraw("its book was removed or changed in the config")
		old.Firing[i].Time = time.Unix(0, max(old.Joiner.Closed, old.Firing[i].Time.UnixNano())).UTC()
	}
	j.out.alerted = true // so that a checkpoint follows at once
	if err := j.out.sendAlerts(ctx, old.Firing); err != nil {
		return err
	}
	return j.out.flush(ctx)
}
