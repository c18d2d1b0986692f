package book

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"cotail/internal/engine"
	"cotail/internal/engine/book/pooled"
)

// Snapshot returns all that affects the book's later output, its positions included.
func (b *Book) Snapshot() ([]byte, error) {
	p := &b.portfolio
	assets, series := slices.Concat([]*asset{b.x}, b.members), b.pool.State()
	h := header{
		Book: b.name, Last: b.last, Ticks: b.history.ticks,
		Holdings: p.holdings, Realised: p.realised, Beta: p.whatIf.beta,
	}
	for i, a := range assets {
		h.Assets = append(h.Assets, storedAsset{a.barState, series[i].Scale, series[i].Seen, series[i].Still})
	}
	for _, r := range b.rules {
		h.Rules = append(h.Rules, storedRule{r.Name, r.definition(), r.progress})
	}
	w := partWriter{data: []byte{snapshotVersion}}
	w.add(json.Marshal(h))
	w.addArray(unroll(&b.history, b.history.times))
	for i, a := range assets {
		w.add(a.pair.Snapshot())
		w.addArray(unroll(&b.history, a.returns))
		w.addArray(series[i].Values)
	}
	if p.loss != nil {
		w.add(p.loss.Snapshot())
		w.addArray(unroll(&b.history, p.returns))
		w.add(p.learner.Snapshot())
	}
	return w.data, w.err
}

// Restore returns the Book that a snapshot was taken of, under settings that may
// have changed since. With the same settings its output equals the original's bit
// for bit. With others it keeps whatever still applies.
//
// The changes hold the resolved message of each alert that ends, because its rule
// was removed or now watches something else, or because the window must fill
// again. Publish them before the book's next output.
func Restore(data []byte, s Settings) (*Book, engine.Changes, error) {
	h, parts, err := openSnapshot(data)
	if err != nil {
		return nil, engine.Changes{}, err
	}
	b, err := New(h.Book, s)
	if err != nil {
		return nil, engine.Changes{}, err
	}
	b.last, b.portfolio.holdings = h.Last, h.Holdings

	var changes engine.Changes
	if was := h.Assets[0].Symbol; was == s.X {
		changes.Notes, err = b.restoreHistory(h, parts)
	} else {
		changes.Notes = []string{fmt.Sprintf("the book starts afresh: its X was %s, and is now %s", was, s.X)}
		b.matchHoldings()
		b.valueHoldings()
		b.reprice()
	}
	if err != nil {
		return nil, engine.Changes{}, fmt.Errorf("book %q: %w", h.Book, err)
	}
	b.restoreRules(h.Rules, &changes)
	b.refresh()
	return b, changes, nil
}

// restoreHistory restores the assets, the detector and the portfolio. Its notes say
// what new settings did to the window.
func (b *Book) restoreHistory(h *header, parts *partReader) (notes []string, err error) {
	times := nextArray[int64](parts)
	if int64(len(times)) > h.Ticks {
		return nil, errors.New("the snapshot has more times than ticks")
	}
	b.history.ticks = h.Ticks
	b.history.oldest = h.Ticks - int64(min(len(times), len(b.history.times)))
	b.history.times = roll(&b.history, times)

	var series []pooled.Series
	for i, stored := range h.Assets {
		a := &asset{barState: stored.barState}
		a.pair, a.returns, notes, err = b.restoreSeries(parts, len(times), b.settings.forPair())
		if err != nil {
			return nil, err
		}
		series = append(series, pooled.Series{Scale: stored.Scale, Seen: stored.Seen, Still: stored.Still, Values: nextArray[int16](parts)})
		if i == 0 {
			b.x = a
		} else {
			b.members = append(b.members, a)
		}
	}
	b.pool, err = pooled.Restore(b.settings.Size, series)
	if err := errors.Join(err, parts.err); err != nil {
		return nil, err
	}
	return notes, b.restorePortfolio(h, parts, len(times))
}

// restoreSeries reads an engine and a ring of so many returns.
func (b *Book) restoreSeries(parts *partReader, ticks int, s engine.Settings) (*engine.Engine, []float64, []string, error) {
	snapshot, returns := parts.next(), nextArray[float64](parts)
	if parts.err != nil || len(returns) != ticks {
		return nil, nil, nil, errCutShort
	}
	e, changes, err := engine.Restore(snapshot, s)
	if err != nil {
		return nil, nil, nil, err
	}
	return e, roll(&b.history, returns), changes.Notes, nil
}

func (b *Book) restorePortfolio(h *header, parts *partReader, ticks int) error {
	p := &b.portfolio
	p.realised, p.whatIf.beta = h.Realised, h.Beta
	if len(p.holdings) == 0 {
		return nil
	}
	loss, returns, notes, err := b.restoreSeries(parts, ticks, b.settings.forLoss())
	if err != nil {
		return err
	}
	p.learner, _, err = engine.Restore(parts.next(), b.settings.forLoss())
	if err != nil {
		return err
	}
	p.loss, p.returns = loss, returns
	b.matchHoldings()
	b.valueHoldings()
	if len(notes) > 0 {
		b.reprice()
	}
	return nil
}

// restoreRules matches the stored rules to the book's by name.
func (b *Book) restoreRules(stored []storedRule, changes *engine.Changes) {
	for _, s := range stored {
		i := slices.IndexFunc(b.rules, func(r ruleState) bool { return r.Name == s.Name })
		var reason string
		switch {
		case i < 0:
			reason = "its rule was removed"
		case b.rules[i].definition() != s.Definition:
			reason = "its rule now watches something else"
		case !b.ready():
			reason = "the book's settings were changed, and its window has to fill again"
		default:
			b.rules[i].progress = s.progress
			continue
		}
		changes.Alerts = b.withdraw(&s.progress, reason, changes.Alerts)
	}
}
