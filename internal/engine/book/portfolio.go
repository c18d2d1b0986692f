package book

import (
	"math"
	"math/bits"
	"time"

	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/internal/format/nullable"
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
	Weight float64 `json:"weight"` // its value over the gross exposure, when the history was last priced

	asset  *asset // nil if the book has no such symbol
	priced bool
	value  float64 // 0 unless priced
}

func (b *Book) matchHoldings() {
	p := &b.portfolio
	for i := range p.holdings {
		p.holdings[i].asset = b.find(p.holdings[i].Symbol)
	}
	p.unmatched = false
}

func (b *Book) valueHoldings() {
	p := &b.portfolio
	p.gross = 0
	for i := range p.holdings {
		h := &p.holdings[i]
		h.value, h.priced = h.worth()
		p.gross += math.Abs(h.value)
	}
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
	slot, profit := b.history.slot(tick), 0.0
	for i := range p.holdings {
		if h := &p.holdings[i]; h.priced {
			profit += h.value * h.asset.returns[slot]
		}
	}
	p.realised.record(0-profit, b.estimate.VaR, b.estimate.ES)
	p.returns[slot] = p.fraction(profit)
	b.pushReturn(p.loss, tick)
	b.pushReturn(p.learner, tick)
	p.shares.outdated = p.shares.outdated || exceedancesChanged(p.tracker(), &p.shares.threshold)
	p.whatIf.outdated = p.whatIf.outdated || exceedancesChanged(b.x.tracker(), &p.whatIf.threshold)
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
	changed := false
	if p.unmatched {
		before := make([]*asset, len(p.holdings))
		for i := range p.holdings {
			before[i] = p.holdings[i].asset
		}
		b.matchHoldings()
		for i := range p.holdings {
			changed = changed || before[i] != p.holdings[i].asset
		}
	}
	b.valueHoldings()
	if changed || b.drifted() {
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
		if h.Weight == 0 {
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
	p.shares.outdated, p.whatIf.outdated = true, true
}

// Realised sets a book's losses against what was forecast for them.
type Realised struct {
	Loss      nullable.Float `json:"loss"`       // on the last tick; a gain is negative
	VaRBefore nullable.Float `json:"var_before"` // the forecasts for that tick
	ESBefore  nullable.Float `json:"es_before"`
	Forecasts int64          `json:"forecasts"` // ticks so far that had a forecast
	Breaches  int64          `json:"breaches"`  // of those, with a loss beyond the value at risk
}

// Breach reports whether the last tick's loss was beyond its value at risk.
func (r *Realised) Breach() bool { return r.Loss > r.VaRBefore }

func unknownLoss() Realised { return Realised{Loss: null, VaRBefore: null, ESBefore: null} }

func (r *Realised) forget() { r.Loss, r.VaRBefore, r.ESBefore = null, null, null }

func (r *Realised) record(loss float64, valueAtRisk, shortfall nullable.Float) {
	r.Loss, r.VaRBefore, r.ESBefore = nullable.Float(loss), valueAtRisk, shortfall
	if valueAtRisk > 0 {
		r.Forecasts++
	}
	if r.Breach() {
		r.Breaches++
	}
}
