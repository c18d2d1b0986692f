package book

import (
	"math"
	"math/bits"
	"time"

	"cotail/estimators"
	"cotail/internal/engine"
)

// A portfolio turns a book's returns into money.
//
// Its return on a tick is Σ valueᵢ·(exp(rᵢ) − 1) over the gross exposure. That
// series goes through the same filter and tail as any other, and the forecast is
// multiplied by the gross exposure again.
type portfolio struct {
	holdings  []holding // by symbol
	unmatched bool      // members have come or gone since the holdings were matched
	gross     float64   // Σ |value| of the priced holdings

	loss    *engine.Engine // nil without positions
	returns []float64      // a ring of what it was given
	// learner takes each return once, as it comes. When the history is priced again,
	// loss starts from what its filter has learned. A filter that learned from every
	// repricing would take the same few days for many.
	learner *engine.Engine

	realised Realised
	shares   shares
	whatIf   whatIf
}

// A holding is a position and what it is worth.
type holding struct {
	Position
	Weight float64    `json:"weight"` // its value over the gross exposure, when the history was last priced
	Beta   movingBeta `json:"beta"`   // on the book
	Loss   float64    `json:"loss"`   // on the last tick

	asset  *asset // nil if the book has no such symbol
	priced bool
	value  float64 // 0 unless priced
	ratio  float64 // its mean Θ, were its weight 1
}

// matchHoldings finds each holding's asset, and reports whether any has another.
func (b *Book) matchHoldings() (changed bool) {
	p := &b.portfolio
	for i := range p.holdings {
		h := &p.holdings[i]
		was := h.asset
		h.asset = b.find(h.Symbol)
		changed = changed || h.asset != was
	}
	p.unmatched = false
	return changed
}

// valueHoldings reports whether any holding has gained or lost its price.
func (b *Book) valueHoldings() (changed bool) {
	p := &b.portfolio
	p.gross = 0
	for i := range p.holdings {
		h := &p.holdings[i]
		was := h.priced
		h.value, h.priced = h.worth()
		p.gross += math.Abs(h.value)
		changed = changed || h.priced != was
	}
	return changed
}

func (h *holding) worth() (value float64, priced bool) {
	switch {
	case h.asset == nil:
		return 0, false
	case h.Quantity == 0:
		return h.Value, true
	}
	value = h.Value + h.Quantity*h.asset.Price
	if h.asset.Price > 0 && math.Abs(value) <= largestAmount {
		return value, true
	}
	return 0, false
}

// realise takes the loss of the newest tick, on the values from before it.
func (b *Book) realise() {
	p, tick := &b.portfolio, b.history.newest()
	if p.loss == nil {
		p.realised.forget()
		return
	}
	slot, loss := b.history.slot(tick), 0.0
	for i := range p.holdings {
		h := &p.holdings[i]
		h.Loss = 0
		if h.priced {
			h.Loss -= h.value * h.asset.returns[slot]
		}
		loss += h.Loss
	}
	p.realised.record(loss, b.estimate.VaR, b.estimate.ES)
	p.returns[slot] = p.fraction(-loss)
	b.pushReturn(p.loss, tick)
	b.pushReturn(p.learner, tick)
	b.followShares(slot)
	b.followWhatIf(slot)
}

// fraction returns an amount as a share of the gross exposure.
func (p *portfolio) fraction(amount float64) float64 {
	if p.gross == 0 {
		return 0
	}
	return amount / p.gross
}

func (p *portfolio) tracker() *estimators.Tracker { return engine.TrackerOf(p.loss) }

func (b *Book) pushReturn(to *engine.Engine, tick int64) {
	slot := b.history.slot(tick)
	r := b.portfolio.returns[slot]
	// The times rise and the returns are bounded, so no tick is refused.
	_, _ = to.Step(engine.Tick{Time: time.Unix(0, b.history.times[slot]), X: r, Y: r})
}

// revalue brings the holdings up to the latest prices.
func (b *Book) revalue() {
	p := &b.portfolio
	if len(p.holdings) == 0 {
		return
	}
	rematched := p.unmatched && b.matchHoldings()
	repriced := b.valueHoldings()
	if rematched || repriced || b.drifted() {
		b.reprice()
	}
}

// maxDrift is how much of the book's volatility its weights may have moved by
// before the history is priced again. Quantities drift with their prices.
const maxDrift = 0.1

// drifted reports whether the history no longer describes the holdings.
func (b *Book) drifted() bool {
	p, drift := &b.portfolio, 0.0
	for i := range p.holdings {
		h := &p.holdings[i]
		if h.asset == nil {
			continue
		}
		// A new symbol's stand-in is fitted again each time its own history doubles.
		if own := b.history.ticks - h.asset.Since; b.isShort(h.asset) && bits.OnesCount64(uint64(own)) == 1 {
			return true
		}
		if moved := math.Abs(p.fraction(h.value) - h.Weight); moved > 0 {
			_, scale := h.asset.tracker().Window().Scales()
			drift += moved * scale
		}
	}
	scale, _ := p.tracker().Window().Scales()
	return drift > maxDrift*scale
}

// reprice computes the book's return on every tick kept, at today's weights.
func (b *Book) reprice() {
	p := &b.portfolio
	if len(p.holdings) == 0 {
		p.loss, p.learner, p.returns = nil, nil, nil
		return
	}
	p.returns = b.history.newRing()
	for i := range p.holdings {
		h := &p.holdings[i]
		h.Weight = p.fraction(h.value)
		if !h.priced {
			continue
		}
		b.backfill(h.asset)
		for slot, r := range h.asset.returns {
			p.returns[slot] += h.Weight * r
		}
	}
	if p.learner == nil {
		p.learner = must(engine.Rewound(b.x.pair, b.settings.forLoss()))
	}
	p.loss = must(engine.Rewound(p.learner, b.settings.forLoss()))
	for tick := b.history.oldest; tick < b.history.ticks; tick++ {
		b.pushReturn(p.loss, tick)
	}
	b.restartShares()
	b.restartWhatIf()
}
