package book

import (
	"math"
	"slices"
	"strings"

	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/internal/engine/book/pooled"
	"cotail/internal/marketdata/returns"
)

// An asset is X or a member.
type asset struct {
	barState
	pair    *engine.Engine // X against it
	returns []float64      // a ring of simple returns; 0 where it had no bar
}

// A barState is what is known of an asset's bars.
type barState struct {
	Symbol  string  `json:"symbol"`
	Price   float64 `json:"price"`    // 0 if only returns are known
	Since   int64   `json:"since"`    // the first tick at which it could have a return
	LastBar int64   `json:"last_bar"` // the last tick at which it had a bar
}

func (b *Book) newAsset(symbol string) *asset {
	return &asset{
		barState: barState{Symbol: symbol, LastBar: b.history.newest()},
		pair:     must(engine.New(symbol, b.settings.forPair())),
		returns:  b.history.newRing(),
	}
}

// must is for engines made with the book's settings, which have been validated.
func must(e *engine.Engine, err error) *engine.Engine {
	if err != nil {
		panic(err)
	}
	return e
}

func (a *asset) tracker() *estimators.Tracker { return engine.TrackerOf(a.pair) }

// search returns where a member is, or would be inserted. A row lists its members
// in order, so guess is nearly always right.
func (b *Book) search(symbol string, guess int) (int, bool) {
	if guess < len(b.members) && b.members[guess].Symbol == symbol {
		return guess, true
	}
	return slices.BinarySearchFunc(b.members, symbol, func(a *asset, symbol string) int { return strings.Compare(a.Symbol, symbol) })
}

// takePrices notes which assets have a bar, and admits new members.
func (b *Book) takePrices(row *returns.Row) {
	tick := b.history.newest()
	b.x.Price, b.x.LastBar = row.X.Price, tick
	next := 0
	for i := range row.Members {
		m := &row.Members[i]
		if !b.hasBar(m) {
			continue
		}
		at, known := b.search(m.Symbol, next)
		if !known {
			b.admit(m, at)
		}
		b.members[at].Price, b.members[at].LastBar = m.Price, tick
		next = at + 1
	}
}

// hasBar reports whether a member's bar can be used. One that cannot is stale.
func (b *Book) hasBar(m *returns.Member) bool { return m.First || b.accepts(m.Log) }

func (b *Book) admit(m *returns.Member, at int) {
	a := b.newAsset(m.Symbol)
	a.Since = b.history.ticks
	if !m.First {
		a.Since = max(a.Since-1, 0)
	}
	b.members = slices.Insert(b.members, at, a)
	b.pool.Insert(at)
	b.portfolio.unmatched = true
}

// takeReturns adds the row to the history, to each pair and to the pool.
func (b *Book) takeReturns(row *returns.Row) (pooled.Evidence, bool) {
	slot := b.history.slot(b.history.newest())
	b.x.returns[slot] = math.Expm1(row.X.Log)
	b.stepPair(b.x, row.X.Log, row.X.Log)

	b.moves = slices.Grow(b.moves[:0], len(b.members))[:len(b.members)]
	for i, a := range b.members {
		a.returns[slot], b.moves[i] = 0, 0
	}
	next := 0
	for i := range row.Members {
		m := &row.Members[i]
		if m.First || !b.hasBar(m) {
			continue
		}
		at, _ := b.search(m.Symbol, next)
		b.members[at].returns[slot] = math.Expm1(m.Log)
		b.stepPair(b.members[at], m.X, m.Log)
		// After a gap its return spans several rows, and cannot be set against the others'.
		if m.X == row.X.Log {
			b.moves[at] = m.Log
		}
		next = at + 1
	}
	return b.pool.Push(row.X.Log, b.moves)
}

func (b *Book) stepPair(a *asset, x, y float64) {
	// A tick that the pair refuses still counts for the book's loss.
	_, _ = a.pair.Step(engine.Tick{Time: b.last.Time, X: x, Y: y})
}

// dropSilentMembers forgets those that have had no bar for a whole window. A
// holding of one is then unpriced.
func (b *Book) dropSilentMembers() {
	for i, a := range slices.Backward(b.members) {
		if b.history.newest()-a.LastBar >= int64(b.settings.Size) {
			b.members = slices.Delete(b.members, i, i+1)
			b.pool.Delete(i)
			b.portfolio.unmatched = true
		}
	}
}

// find returns the asset that a position names, or nil. Case matters only if it
// tells two assets apart.
func (b *Book) find(symbol string) *asset {
	if symbol == b.x.Symbol {
		return b.x
	}
	if i, found := b.search(symbol, 0); found {
		return b.members[i]
	}
	var match *asset
	for _, a := range slices.Concat([]*asset{b.x}, b.members) {
		if !strings.EqualFold(a.Symbol, symbol) {
			continue
		}
		if match != nil {
			return nil
		}
		match = a
	}
	return match
}
